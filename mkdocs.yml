site_name: graphlode
site_description: Find what is wrong, missing or there twice in a Neo4j graph, and the patterns in it
strict: true
# The site also works from a folder, with no server.
use_directory_urls: false
hooks: [scripts/site_hook.py]

theme:
  name: material
  font: false
  features: [content.code.copy, navigation.footer, search.highlight]
  palette:
    - {media: "(prefers-color-scheme: light)", scheme: default, primary: teal}
    - {media: "(prefers-color-scheme: dark)", scheme: slate, primary: teal}

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

markdown_extensions:
  - pymdownx.superfences
  - toc: {permalink: true}

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            inherited_members: true
            separate_signature: true
            show_source: false
            show_bases: false
            show_root_toc_entry: false
            filters: ["!^_"]

# The index of the benchmarks leads to each of these.
not_in_nav: /benchmarks/*.md

nav:
  - Home: index.md
  - Tutorial: tutorial.md
  - How-to guides:
      - guides/audit.md
      - guides/check-imports.md
      - guides/clean-extracted-graph.md
      - guides/public-data.md
      - Review and merge: curation.md
      - Query the results: cookbook.md
      - Run a server: operations.md
  - Procedures:
      - profile.md
      - procedures/constraints.md
      - procedures/duplicates.md
      - procedures/wrong-links.md
      - procedures/links.md
      - predict.md
      - procedures/concepts.md
      - procedures/plexes.md
      - procedures/clique-sets.md
      - procedures/coclusters.md
      - procedures/topics.md
      - procedures/contexts.md
      - procedures/mediators.md
      - procedures/bridges.md
      - procedures/analogies.md
  - Reference:
      - command-line.md
      - python.md
      - python-reference.md
      - cypher.md
      - http.md
      - web.md
      - own-neo4j.md
      - stored-model.md
      - Loaders:
          - loading.md
          - loaders/edges.md
          - loaders/rdf.md
          - loaders/sparql.md
          - loaders/drugbank.md
          - loaders/wikipedia.md
          - loaders/twitter.md
          - loaders/trips.md
      - glossary.md
      - CHANGELOG.md
  - Methods:
      - significance.md
      - benchmarks.md
      - sources.md
      - architecture.md
      - CONTRIBUTING.md
