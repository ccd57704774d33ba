package graphlode;

import static graphlode.Client.field;

import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.neo4j.graphdb.Node;
import org.neo4j.graphdb.Transaction;
import org.neo4j.procedure.Context;
import org.neo4j.procedure.Description;
import org.neo4j.procedure.Mode;
import org.neo4j.procedure.Name;
import org.neo4j.procedure.Procedure;
import org.neo4j.procedure.TerminationGuard;

/** CALL graphlode.*. It knows no procedure by name, and hands every call to `graphlode serve`. */
public class Procedures {
    @Context
    public Transaction transaction;

    @Context
    public TerminationGuard guard;

    public record Declared(String name, String summary, List<String> kinds, Map<String, Object> parameters) {}

    public record Found(long rank, double score, List<Node> nodes, Map<String, Object> pattern) {}

    public record Written(
            String run, long found, long kept, double seconds, String status, List<String> notes) {}

    public record Predicted(
            Node source, String type, Node target, double score, String reason, List<Node> supported_by, boolean present) {}

    public record Job(
            String id, String procedure, String graph, String status, String stage, Double progress, String error) {}

    @Procedure(name = "graphlode.list", mode = Mode.READ)
    @Description("The mining procedures, with their parameters.")
    public Stream<Declared> list() {
        return client().items("/procedures").map(item -> new Declared(
                field(item, "name"),
                field(item, "summary"),
                field(item, "kinds"),
                field(field(item, "parameters"), "properties")));
    }

    @Procedure(name = "graphlode.stream", mode = Mode.READ)
    @Description("Mine a graph, or a list of nodes, and return its patterns, best first, without storing them.")
    public Stream<Found> stream(
            @Name("procedure") String procedure,
            @Name(value = "graph", defaultValue = "database") Object graph,
            @Name(value = "parameters", defaultValue = "{}") Map<String, Object> parameters) {
        Mining mining = new Mining(transaction, procedure, graph, parameters);
        if (mining.isEmpty) {
            return Stream.empty();
        }
        Client client = client();
        Map<String, Object> job = mining.run(client, false);
        return client.items("/jobs/" + job.get("id") + "/results").map(item -> new Found(
                Client.<Long>field(item, "rank"),
                Client.<Number>field(item, "score").doubleValue(),
                mining.nodes.of(item),
                field(item, "pattern")));
    }

    @Procedure(name = "graphlode.write", mode = Mode.WRITE)
    @Description("Mine a graph, or a list of nodes, and store its patterns, in a transaction of their own.")
    public Stream<Written> write(
            @Name("procedure") String procedure,
            @Name(value = "graph", defaultValue = "database") Object graph,
            @Name(value = "parameters", defaultValue = "{}") Map<String, Object> parameters) {
        Map<String, Object> job = new Mining(transaction, procedure, graph, parameters).run(client(), true);
        Map<String, Object> outcome = field(job, "outcome");
        return Stream.of(new Written(
                field(job, "run"),
                Client.<Long>field(outcome, "found"),
                Client.<Long>field(outcome, "kept"),
                Client.<Number>field(outcome, "seconds").doubleValue(),
                field(outcome, "status"),
                field(outcome, "notes")));
    }

    @Procedure(name = "graphlode.predict", mode = Mode.READ)
    @Description("The likeliest missing links of a node. Options: type, direction, top, target and implied.")
    public Stream<Predicted> predict(
            @Name("graph") String graph,
            @Name("node") Object node,
            @Name(value = "options", defaultValue = "{}") Map<String, Object> options) {
        if (graph == null || graph.isEmpty()) {
            throw new Client.GraphlodeException("Name a graph.");
        }
        if (node == null) {
            return Stream.empty();
        }
        Nodes nodes = new Nodes(transaction, graph);
        return Predicting.answers(client(), nodes, node, options == null ? Map.of() : options).map(item -> {
            List<Node> real = nodes.of(item);
            return new Predicted(
                    real.get(0),
                    field(item, "type"),
                    real.get(1),
                    Client.<Number>field(item, "score").doubleValue(),
                    field(item, "reason"),
                    real.subList(2, real.size()),
                    Client.<Boolean>field(item, "present"));
        });
    }

    @Procedure(name = "graphlode.jobs", mode = Mode.READ)
    @Description("The jobs of the graphlode server, newest first.")
    public Stream<Job> jobs() {
        return client().items("/jobs").map(job -> new Job(
                field(job, "id"),
                field(job, "procedure"),
                field(job, "graph"),
                field(job, "status"),
                field(job, "stage"),
                field(job, "progress"),
                field(job, "error")));
    }

    private Client client() {
        return new Client(transaction, guard);
    }
}
