FROM python:3.11-slim AS build
WORKDIR /source
COPY pyproject.toml constraints.txt README.md LICENSE ./
COPY api api
COPY graphdb graphdb
COPY graphlode graphlode
COPY loaders loaders
COPY procedures procedures
COPY scripts/build_hook.py scripts/readme_hook.py scripts/
RUN python -m venv /opt/graphlode \
    && /opt/graphlode/bin/pip install --no-cache-dir --constraint constraints.txt '.[demo]'

FROM python:3.11-slim
COPY --from=build /opt/graphlode /opt/graphlode
RUN useradd --create-home --uid 1000 graphlode && install --directory --owner graphlode /plugins
USER graphlode
WORKDIR /home/graphlode
# The installed package is read-only to this user, so compiled kernels go to the home folder.
ENV PATH=/opt/graphlode/bin:$PATH NUMBA_CACHE_DIR=/home/graphlode/.cache/numba
ENTRYPOINT ["graphlode"]
CMD ["--help"]
