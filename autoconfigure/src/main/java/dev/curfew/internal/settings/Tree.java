package dev.curfew.internal.settings;

import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Written values by their proper paths. A later value replaces an earlier one. */
final class Tree {

    private final Shape shape;
    private final Map<List<String>, Written> values = new LinkedHashMap<>();

    /** The path that each header was last put under, by its parent and its name in lower case. */
    private final Map<Map.Entry<List<String>, String>, List<String>> headers = new HashMap<>();

    /** Its paths start at {@code shape}. */
    Tree(Shape shape) {
        this.shape = shape;
    }

    Shape shape() {
        return shape;
    }

    void put(List<String> path, Written value) {
        int last = path.size() - 1;
        if (shape.at(path.subList(0, last)).isHeaderMap()) {
            values.remove(
                    headers.put(Map.entry(path.subList(0, last), path.get(last).toLowerCase(Locale.ROOT)), path));
        }
        values.put(path, value);
    }

    void forEach(BiConsumer<List<String>, Written> action) {
        values.forEach(action);
    }

    void removeIf(Predicate<List<String>> paths) {
        values.keySet().removeIf(paths);
    }

    @Nullable
    Written get(List<String> path) {
        return values.get(path);
    }

    /** The first parts of the paths, in order. */
    Set<String> keys() {
        Set<String> keys = new LinkedHashSet<>();
        values.keySet().forEach(path -> keys.add(path.getFirst()));
        return keys;
    }

    /** The first value at or under a dotted key, or null. */
    @Nullable
    Written find(String key) {
        List<String> prefix = List.of(key.split("\\."));
        for (Map.Entry<List<String>, Written> entry : values.entrySet()) {
            if (startsWith(entry.getKey(), prefix) && !entry.getValue().isBlank()) {
                return entry.getValue();
            }
        }
        return null;
    }

    /** A copy of what is under a path, without that path. */
    Tree under(List<String> prefix) {
        Tree subtree = new Tree(shape.at(prefix));
        values.forEach((path, value) -> {
            if (path.size() > prefix.size() && startsWith(path, prefix)) {
                subtree.put(path.subList(prefix.size(), path.size()), value);
            }
        });
        return subtree;
    }

    private static boolean startsWith(List<String> path, List<String> prefix) {
        return path.size() >= prefix.size() && path.subList(0, prefix.size()).equals(prefix);
    }
}
