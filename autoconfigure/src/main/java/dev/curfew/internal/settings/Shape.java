package dev.curfew.internal.settings;

import static java.util.Objects.requireNonNull;

import java.lang.reflect.Method;
import java.lang.reflect.RecordComponent;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.bind.DataObjectPropertyName;
import org.springframework.core.ResolvableType;
import org.springframework.util.ReflectionUtils;

/**
 * The keys that exist, read from the settings records.
 *
 * @param accessor how a group's key is read from its record
 * @param ofHeaders whether this is, or is inside, a setting that holds headers
 * @param children a group's keys; for a map, its one entry under {@link #ANY}
 */
record Shape(
        Kind kind, ResolvableType type, @Nullable Method accessor, boolean ofHeaders, Map<String, Shape> children) {

    static final String ANY = "*";
    static final Shape ROOT = of(ResolvableType.forClass(CurfewSettings.class), null, false);
    static final Shape CLIENT = ROOT.child("defaults");

    enum Kind {
        GROUP,
        MAP,
        LIST,
        VALUE
    }

    private static Shape of(ResolvableType type, @Nullable Method accessor, boolean ofHeaders) {
        Class<?> raw = type.toClass();
        if (raw == Map.class) {
            return new Shape(Kind.MAP, type, accessor, ofHeaders, Map.of(ANY, of(type.getGeneric(1), null, ofHeaders)));
        }
        if (!raw.isRecord()) {
            return new Shape(raw == List.class ? Kind.LIST : Kind.VALUE, type, accessor, ofHeaders, Map.of());
        }
        Map<String, Shape> children = new LinkedHashMap<>();
        for (RecordComponent component : raw.getRecordComponents()) {
            String key = DataObjectPropertyName.toDashedForm(component.getName());
            children.put(
                    key,
                    of(
                            ResolvableType.forType(component.getGenericType()),
                            component.getAccessor(),
                            key.equals("headers") || key.equals("method-headers")));
        }
        return new Shape(Kind.GROUP, type, accessor, ofHeaders, children);
    }

    /** A name without its case, dashes, underscores and dots, as Boot compares names. */
    static String uniform(String name) {
        return name.replace("-", "").replace("_", "").replace(".", "").toLowerCase(Locale.ROOT);
    }

    Shape child(String key) {
        return requireNonNull(children.get(kind == Kind.MAP ? ANY : key));
    }

    Shape at(List<String> path) {
        Shape shape = this;
        for (String key : path) {
            shape = shape.child(key);
        }
        return shape;
    }

    /** The proper spelling of a group's key, or null if it has no such key. */
    @Nullable
    String keyFor(String written) {
        if (children.containsKey(written)) {
            return written;
        }
        String wanted = uniform(written);
        return children.keySet().stream()
                .filter(key -> uniform(key).equals(wanted))
                .findFirst()
                .orElse(null);
    }

    @Nullable
    Object valueIn(Record group) {
        return ReflectionUtils.invokeMethod(requireNonNull(accessor), group);
    }

    boolean isLeaf() {
        return kind == Kind.VALUE || kind == Kind.LIST;
    }

    /** Whether this is a map of plain values, such as headers, whose keys are the user's own text. */
    boolean isTextMap() {
        return kind == Kind.MAP && child(ANY).isLeaf();
    }

    /** Whether this is a map whose keys are header names. */
    boolean isHeaderMap() {
        return ofHeaders && isTextMap();
    }

    /** The key under this group that the writer most likely meant. */
    String nearest(String written) {
        String wanted = uniform(written);
        Map<String, String> aliases = Map.of(
                "timeout",
                "call-timeout",
                "readtimeout",
                "socket-timeout",
                "url",
                "base-url",
                "retries",
                "retry.max-retries",
                "maxattempts",
                "max-retries");
        List<String> keys = keys("").toList();
        if (keys.contains(aliases.get(wanted))) {
            return requireNonNull(aliases.get(wanted));
        }
        return keys.stream()
                .min(Comparator.comparingInt(key -> {
                    String last = uniform(key.substring(key.lastIndexOf('.') + 1));
                    int distance = Math.min(distance(wanted, uniform(key)), distance(wanted, last) + 1);
                    return uniform(key).contains(wanted) ? Math.min(distance, 3) : distance;
                }))
                .orElseThrow();
    }

    private Stream<String> keys(String prefix) {
        return children.entrySet().stream()
                .flatMap(child -> Stream.concat(
                        Stream.of(prefix + child.getKey()),
                        child.getValue().kind == Kind.GROUP
                                ? child.getValue().keys(prefix + child.getKey() + ".")
                                : Stream.empty()));
    }

    private static int distance(String a, String b) {
        int[] row = IntStream.rangeClosed(0, b.length()).toArray();
        for (int i = 1; i <= a.length(); i++) {
            int diagonal = row[0];
            row[0] = i;
            for (int j = 1; j <= b.length(); j++) {
                int replace = diagonal + (a.charAt(i - 1) == b.charAt(j - 1) ? 0 : 1);
                diagonal = row[j];
                row[j] = Math.min(replace, Math.min(row[j], row[j - 1]) + 1);
            }
        }
        return row[b.length()];
    }
}
