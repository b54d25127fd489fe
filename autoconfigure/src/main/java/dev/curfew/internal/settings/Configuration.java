package dev.curfew.internal.settings;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;
import org.springframework.core.env.ConfigurableEnvironment;

/** All that an application has written under {@code curfew}, with what is wrong with it. */
public final class Configuration {

    private final List<Problem> problems = new ArrayList<>();
    private final Map<String, Tree> clients = new LinkedHashMap<>();
    private final Tree defaults;
    private final Tree globals;

    public Configuration(ConfigurableEnvironment environment) {
        this(environment, path -> true);
    }

    /**
     * Only the keys, and the values that bean definitions need. Others may not exist before beans do, such as the port of a
     * test's container.
     */
    public static Configuration outline(ConfigurableEnvironment environment) {
        return new Configuration(environment, path -> {
            Shape shape = Shape.ROOT.at(path);
            return !shape.isLeaf() || shape.equals(Shape.CLIENT.child("services"));
        });
    }

    private Configuration(ConfigurableEnvironment environment, Predicate<List<String>> wanted) {
        Sources sources = new Sources(problems);
        Tree all =
                Values.convert(sources.read(environment, wanted), environment::resolveRequiredPlaceholders, problems);
        // Even a client whose every key is wrong, so that its faults are reported and not its absence.
        sources.clientNames().forEach(name -> clients.put(name, new Tree(Shape.CLIENT)));
        defaults = all.under(List.of("defaults"));
        all.forEach((path, value) -> {
            if (path.size() > 1 && path.getFirst().equals("clients")) {
                Tree client = clients.computeIfAbsent(path.get(1), name -> new Tree(Shape.CLIENT));
                if (path.size() > 2) {
                    client.put(path.subList(2, path.size()), value);
                }
            }
        });
        all.removeIf(
                path -> path.getFirst().equals("clients") || path.getFirst().equals("defaults"));
        globals = all;
    }

    /** What a name is compared by, so that {@code order-api} and {@code orderApi} are one client. */
    public static String uniform(String name) {
        return Shape.uniform(name);
    }

    /** The unknown keys and unreadable values. */
    public List<Problem> problems() {
        return List.copyOf(problems);
    }

    /** Whether a key is so far off that it is not even under a client, so that the client it meant is missing. */
    public boolean hasStrayKeys() {
        return problems.stream()
                .anyMatch(problem -> !problem.property()
                        .matches("(?i).*curfew[._]+(clients(?!\\[\\d)|defaults|async|inbound|shutdown).*"));
    }

    /** The interfaces of a client, without the cost of binding all its settings. */
    public List<String> services(String client) {
        Written written = layer(client, requireNonNull(clients.get(client))).written("services");
        return written != null && written.value() instanceof List<?> names
                ? names.stream().map(String::valueOf).toList()
                : List.of();
    }

    /** The settings that belong to no client. */
    public CurfewSettings globals() {
        return Overlay.apply(Overlay.BUILT_IN, Shape.ROOT, globals);
    }

    public Problem globalProblem(String key, String mend) {
        Written written = globals.find(key);
        return written == null ? new Problem("curfew." + key, null, mend) : written.problem(mend);
    }

    public Set<String> names() {
        return Collections.unmodifiableSet(clients.keySet());
    }

    public ClientSpec client(String name) {
        return layer(name, requireNonNull(clients.get(name)));
    }

    /** A client that is created at run time. */
    public ClientSpec client(String name, Map<String, ?> settings, List<Problem> found) {
        return layer(name, Values.convert(new Sources(found).read(settings), UnaryOperator.identity(), found));
    }

    private ClientSpec layer(String name, Tree own) {
        Tree layers = defaults.under(List.of());
        List<String> chosen = AuthSettings.KINDS.stream()
                .filter(kind -> own.find("auth." + kind) != null)
                .toList();
        if (!chosen.isEmpty()) {
            layers.removeIf(path -> path.size() > 1
                    && path.getFirst().equals("auth")
                    && AuthSettings.KINDS.contains(path.get(1))
                    && !chosen.contains(path.get(1)));
        }
        own.forEach((path, value) -> {
            // A blank number or duration is unset, and must not undo the default; blank text does undo it.
            Shape shape = Shape.CLIENT.at(path);
            if (!value.isBlank()
                    || shape.kind() == Shape.Kind.LIST
                    || shape.type().toClass() == String.class) {
                layers.put(path, value);
            }
        });
        return new ClientSpec(name, layers);
    }
}
