package dev.curfew;

import dev.curfew.internal.http.Text;
import dev.curfew.internal.http.Urls;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

/** Reads what {@link Call#form} and {@link Call#query(Object)} write. */
public final class Params {

    private static final int MAX_DEPTH = 100;
    private static final Pattern SEGMENT = Pattern.compile("\\[([^\\[\\]]*)]|\\.?([^.\\[\\]]+)");
    private static final Pattern INDEX = Pattern.compile("0|[1-9]\\d{0,8}");

    private Params() {}

    /** Decodes a query or form such as {@code a[b]=1&c=2}, and {@linkplain #nest nests} its pairs. */
    public static Map<String, Object> parse(String encoded) {
        return nest(Urls.decodePairs(encoded));
    }

    /**
     * Turns pairs with names such as {@code items[0][id]}, {@code items[0].id} or {@code tags[]} into nested maps and
     * lists of strings. A repeated name gives a list, and so do the indices from 0 up; other numbers stay map keys.
     *
     * @throws IllegalArgumentException if one name has both a value and children, or nesting passes 100 levels
     */
    public static Map<String, Object> nest(List<? extends Map.Entry<String, String>> pairs) {
        Node root = new Node();
        for (Map.Entry<String, String> pair : pairs) {
            Node node = root;
            for (String segment : segments(pair.getKey())) {
                String key = segment.isEmpty() && node != root ? Integer.toString(node.children.size()) : segment;
                node = node.children.computeIfAbsent(key, _ -> new Node());
            }
            node.values.add(pair.getValue());
        }
        return root.toMap();
    }

    private static List<String> segments(String name) {
        List<String> segments = new ArrayList<>();
        Matcher matcher = SEGMENT.matcher(name);
        for (int at = 0; at < name.length(); at = matcher.end()) {
            if (!matcher.region(at, name.length()).lookingAt()) {
                return List.of(name);
            }
            segments.add(matcher.group(1) != null ? matcher.group(1) : matcher.group(2));
        }
        if (segments.size() > MAX_DEPTH) {
            throw new IllegalArgumentException("A parameter is nested more than " + MAX_DEPTH + " levels deep");
        }
        return segments.isEmpty() ? List.of(name) : segments;
    }

    private static final class Node {

        private final Map<String, Node> children = new LinkedHashMap<>();
        private final List<String> values = new ArrayList<>();

        Map<String, Object> toMap() {
            Map<String, Object> map = new LinkedHashMap<>();
            children.forEach((name, child) -> map.put(name, child.toValue(name)));
            return map;
        }

        private Object toValue(String name) {
            if (children.isEmpty()) {
                return values.size() == 1 ? values.getFirst() : values;
            }
            if (!values.isEmpty()) {
                throw new IllegalArgumentException(
                        "Parameter '" + Text.printable(name) + "' has both a value and children");
            }
            Map<String, Object> map = toMap();
            if (!map.keySet().stream()
                    .allMatch(key -> INDEX.matcher(key).matches() && Integer.parseInt(key) < map.size())) {
                return map;
            }
            return IntStream.range(0, map.size())
                    .mapToObj(i -> map.get(Integer.toString(i)))
                    .toList();
        }
    }
}
