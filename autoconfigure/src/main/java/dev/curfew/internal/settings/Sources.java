package dev.curfew.internal.settings;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import java.util.ArrayList;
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
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.springframework.core.env.ConfigurableEnvironment;
import org.springframework.core.env.EnumerablePropertySource;
import org.springframework.core.env.PropertySource;

/** Collects what is written under {@code curfew} in an environment or a map, each source over the ones below it. */
final class Sources {

    private static final Pattern DOTTED = Pattern.compile("(?i)(?:\uFEFF|\u00EF\u00BB\u00BF)?curfew(\\..+)");
    private static final Pattern VARIABLE = Pattern.compile("(?i)CURFEW_+([A-Z0-9].*)");

    private final Keys keys = new Keys();
    private final Map<String, Optional<Keys.Key>> dottedKeys = new HashMap<>();
    private final Tree tree = new Tree(Shape.ROOT);
    private final List<Problem> problems;

    Sources(List<Problem> problems) {
        this.problems = problems;
    }

    Tree read(ConfigurableEnvironment environment) {
        List<EnumerablePropertySource<?>> sources = new ArrayList<>();
        environment.getPropertySources().forEach(source -> {
            if (source instanceof EnumerablePropertySource<?> enumerable) {
                sources.add(0, enumerable);
            }
        });
        // Variables cannot spell a name, so the other sources are heard first, whatever their rank.
        for (EnumerablePropertySource<?> source : sources) {
            for (String name : source.getPropertyNames()) {
                try {
                    dotted(name);
                } catch (IllegalArgumentException e) {
                    // Reported below.
                }
            }
        }
        for (EnumerablePropertySource<?> source : sources) {
            Map<List<String>, SortedMap<Integer, Written>> lists = new LinkedHashMap<>();
            for (String name : source.getPropertyNames()) {
                read(source, name, lists);
            }
            putLists(lists);
        }
        return tree;
    }

    private void read(PropertySource<?> source, String name, Map<List<String>, SortedMap<Integer, Written>> lists) {
        try {
            if (name.indexOf('\0') >= 0
                    && DOTTED.matcher(name.replaceAll("[\0\u00FE\u00FF]", "")).matches()) {
                problems.add(new Problem(
                        "curfew",
                        source.getName(),
                        "the file is in UTF-16, which Java does not read. Save it as UTF-8."));
            }
            Keys.Key key = dotted(name).or(() -> variable(name)).orElse(null);
            Object value = key == null ? null : source.getProperty(name);
            if (key != null) {
                Origins.Place place = Origins.of(source, name);
                put(
                        key,
                        new Written(
                                name,
                                place.toString(),
                                place.asWritten(requireNonNullElse(value, ""), Shape.ROOT.at(key.path()))),
                        lists);
            }
        } catch (IllegalArgumentException e) {
            problems.add(new Problem(name, Origins.of(source, name).toString(), requireNonNull(e.getMessage())));
        }
    }

    private Optional<Keys.Key> dotted(String name) {
        return dottedKeys.computeIfAbsent(name, unused -> {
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
            if (Set.of("CLIENTS", "DEFAULTS").contains(words.get(0))) {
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
            lists.computeIfAbsent(key.path(), unused -> new TreeMap<>()).put(key.index(), written);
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
