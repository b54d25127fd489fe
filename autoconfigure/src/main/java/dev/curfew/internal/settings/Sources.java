package dev.curfew.internal.settings;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.springframework.core.env.ConfigurableEnvironment;

/** Collects what is written under {@code curfew} in an environment or a map, each source over the ones below it. */
final class Sources {

    private static final Pattern DOTTED = Pattern.compile("(?i)(?:\uFEFF|\u00EF\u00BB\u00BF)?curfew(\\..+)");
    private static final Pattern VARIABLE = Pattern.compile("(?i)CURFEW_+([A-Z0-9].*)");

    private final Keys keys = new Keys();
    private final Map<String, Optional<Keys.Key>> dottedKeys = new HashMap<>();
    private final Map<String, Optional<Keys.Key>> variableKeys = new HashMap<>();
    private final Tree tree = new Tree(Shape.ROOT);
    private final List<Problem> problems;

    Sources(List<Problem> problems) {
        this.problems = problems;
    }

    /** Checks every key, and fetches the values of the {@code wanted} paths. */
    Tree read(ConfigurableEnvironment environment, Predicate<List<String>> wanted) {
        List<Source> sources = Source.lowestFirst(environment);
        // Variables cannot spell a name, so the other sources are heard first, whatever their rank.
        learnNames(sources, this::dotted);
        learnNames(sources, this::key);
        for (Source source : sources) {
            Map<List<String>, SortedMap<Integer, Written>> lists = new LinkedHashMap<>();
            for (String name : source.names()) {
                read(source, name, wanted, lists);
            }
            if (!source.listsNames()) {
                keys.leavesUnder(List.of()).filter(wanted).forEach(path -> ask(source, path, lists));
            }
            putLists(lists);
        }
        return tree;
    }

    private static void learnNames(List<Source> sources, Consumer<String> parser) {
        for (Source source : sources) {
            for (String name : source.names()) {
                try {
                    parser.accept(source.withoutPrefix(name));
                } catch (IllegalArgumentException e) {
                    // Reported when it is read.
                }
            }
        }
    }

    private void read(
            Source source,
            String name,
            Predicate<List<String>> wanted,
            Map<List<String>, SortedMap<Integer, Written>> lists) {
        if (name.indexOf('\0') >= 0
                && DOTTED.matcher(name.replaceAll("[\0\u00FE\u00FF]", "")).matches()) {
            problems.add(new Problem(
                    "curfew",
                    source.properties().getName(),
                    "the file is in UTF-16, which Java does not read. Save it as UTF-8."));
        }
        try {
            key(source.withoutPrefix(name))
                    .filter(key -> wanted.test(key.path()))
                    .ifPresent(key -> fetch(source, name, key, lists));
        } catch (IllegalArgumentException e) {
            problems.add(new Problem(
                    name, Origins.of(source.properties(), name).toString(), requireNonNull(e.getMessage())));
        }
    }

    private void ask(Source source, List<String> path, Map<List<String>, SortedMap<Integer, Written>> lists) {
        String name = "curfew." + String.join(".", path);
        if (source.has(name)) {
            fetch(source, name, new Keys.Key(path, -1), lists);
        } else if (Shape.ROOT.at(path).kind() == Shape.Kind.LIST) {
            for (int i = 0; source.has(name + "[" + i + "]"); i++) {
                fetch(source, name + "[" + i + "]", new Keys.Key(path, i), lists);
            }
        }
    }

    private void fetch(Source source, String name, Keys.Key key, Map<List<String>, SortedMap<Integer, Written>> lists) {
        Origins.Place place = Origins.of(source.properties(), name);
        Object value = place.asWritten(source.value(name), Shape.ROOT.at(key.path()));
        put(key, new Written(name, place.toString(), value), lists);
    }

    private Optional<Keys.Key> key(String name) {
        return dotted(name).or(() -> variableKeys.computeIfAbsent(name, this::variable));
    }

    private Optional<Keys.Key> dotted(String name) {
        return dottedKeys.computeIfAbsent(name, _ -> {
            Matcher dotted = DOTTED.matcher(name);
            return dotted.matches() ? Optional.of(keys.dotted(List.of(), dotted.group(1))) : Optional.empty();
        });
    }

    private Optional<Keys.Key> variable(String name) {
        Matcher variable = VARIABLE.matcher(name);
        if (!variable.matches()) {
            return Optional.empty();
        }
        List<String> words = List.of(variable.group(1).toUpperCase(Locale.ROOT).split("_+"));
        try {
            return Optional.of(keys.variable(words));
        } catch (IllegalArgumentException e) {
            // Other variables may be the application's own, or Kubernetes's for a service named curfew.
            if (Set.of("CLIENTS", "DEFAULTS").contains(words.getFirst())) {
                throw e;
            }
            return Optional.empty();
        }
    }

    Collection<String> clientNames() {
        return keys.namesUnder(List.of("clients"));
    }

    /** Reads the settings of a client that is created at run time. */
    Tree read(Map<String, ?> settings) {
        Map<List<String>, SortedMap<Integer, Written>> lists = new LinkedHashMap<>();
        flatten("", settings, lists);
        putLists(lists);
        return tree.under(List.of("defaults"));
    }

    private void flatten(String prefix, Map<?, ?> settings, Map<List<String>, SortedMap<Integer, Written>> lists) {
        settings.forEach((key, value) -> {
            String name = prefix.isEmpty() || key.toString().startsWith("[") ? prefix + key : prefix + "." + key;
            try {
                if (value instanceof Map<?, ?> nested) {
                    flatten(name, nested, lists);
                } else {
                    put(
                            keys.dotted(List.of("defaults"), name),
                            new Written(name, null, requireNonNullElse(value, "")),
                            lists);
                }
            } catch (IllegalArgumentException e) {
                problems.add(new Problem(name, null, requireNonNull(e.getMessage())));
            }
        });
    }

    private void put(Keys.Key key, Written written, Map<List<String>, SortedMap<Integer, Written>> lists) {
        Shape shape = Shape.ROOT.at(key.path());
        if (key.index() >= 0) {
            lists.computeIfAbsent(key.path(), _ -> new TreeMap<>()).put(key.index(), written);
        } else if (shape.isLeaf() || written.isBlank() || (written.value() instanceof Map<?, ?> map && map.isEmpty())) {
            tree.put(key.path(), shape.isLeaf() ? written : written.with(""));
        } else {
            throw new IllegalArgumentException("this is a group of keys, not a value."
                    + (shape.kind() == Shape.Kind.GROUP
                            ? " Its keys are "
                                    + String.join(", ", shape.children().keySet()) + "."
                            : " Put names and values under it."));
        }
    }

    private void putLists(Map<List<String>, SortedMap<Integer, Written>> lists) {
        lists.forEach((path, elements) -> tree.put(
                path,
                requireNonNull(elements.get(elements.firstKey()))
                        .with(elements.values().stream().map(Written::value).toList())));
    }
}
