package graphlode;

import static graphlode.Client.field;

import graphlode.Client.GraphlodeException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.neo4j.graphdb.Transaction;

/** A call of graphlode.stream or graphlode.write, as a job of the server. */
final class Mining {
    /** Keys of the parameters that belong to the job and not to its procedure. */
    private static final List<String> LISTS = List.of("labels", "types", "through", "key", "caption", "undirected", "directed");
    private static final List<String> SINGLE = List.of("within", "keep");

    final Nodes nodes;
    /** The scope is a list without nodes, as when the query before the call matched nothing. */
    final boolean isEmpty;

    private final Map<String, Object> request = new HashMap<>();

    /** `scope` is a graph's name or a list of nodes. Either leaves the other to the parameters. */
    Mining(Transaction transaction, String procedure, Object scope, Map<String, Object> given) {
        Map<String, Object> parameters = new HashMap<>(given == null ? Map.of() : given);
        boolean listed = scope instanceof List || parameters.containsKey("among") || parameters.containsKey("nodes");
        Object among = scope instanceof List ? scope : parameters.remove(parameters.containsKey("among") ? "among" : "nodes");
        Object graph = scope instanceof List<?> list
                ? (parameters.containsKey("graph") ? parameters.remove("graph") : Nodes.graphOf(list))
                : scope;
        if (procedure == null || !(graph instanceof String name) || name.isEmpty()) {
            throw new GraphlodeException(
                    "Give a procedure, and a graph's name or a list of nodes; graphlode.list() has the procedures.");
        }
        if (listed && !(among instanceof List)) {
            throw new GraphlodeException("The nodes to mine must be a list, such as collect(n).");
        }
        nodes = new Nodes(transaction, name);
        isEmpty = among instanceof List<?> list && list.isEmpty();
        if (among instanceof List<?> list) {
            request.put("among", list.stream().map(nodes::reference).distinct().toList());
        }
        for (String key : LISTS) {
            Object value = parameters.remove(key);
            request.put(key, value instanceof String ? List.of(value) : value);
        }
        SINGLE.forEach(key -> request.put(key, parameters.remove(key)));
        request.values().removeIf(value -> value == null);
        request.put("procedure", procedure);
        request.put("parameters", parameters);
    }

    /** Starts the job and waits until it is done. If the transaction ends first, the job is cancelled. */
    Map<String, Object> run(Client client, boolean write) {
        if (isEmpty) {
            throw new GraphlodeException("There is nothing to mine: the list of nodes is empty.");
        }
        request.put("write", write);
        Map<String, Object> job = client.post("/graphs/" + Client.encoded(nodes.graph()) + "/jobs", request);
        String path = "/jobs/" + job.get("id");
        try {
            while (List.of("queued", "running").contains(job.get("status"))) {
                job = client.get(path + "?wait=30");
            }
        } catch (RuntimeException ended) {
            client.deleteInBackground(path);
            throw ended;
        }
        if (!"done".equals(job.get("status"))) {
            throw new GraphlodeException(job.get("error") == null ? "The job was cancelled." : field(job, "error"));
        }
        return job;
    }
}
