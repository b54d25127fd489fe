package dev.curfew.internal.settings;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.BeanUtils;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.boot.context.properties.source.MapConfigurationPropertySource;

/**
 * Lays converted values over the built-in settings. Boot's binder makes those once, and converts each value; running it
 * over all of a client's keys takes over 10 ms for each client, and would alter the keys of maps.
 */
final class Overlay {

    static final CurfewSettings BUILT_IN =
            new Binder(new MapConfigurationPropertySource()).bindOrCreate("curfew", CurfewSettings.class);

    /** Writing any key of these groups switches them on. */
    private static final Set<String> SWITCHED =
            Set.of("circuit-breaker", "rate-limit", "cache", "envelope", "inbound-deadline");

    private Overlay() {}

    @SuppressWarnings("unchecked") // the copy is made by the class's own constructor
    static <T extends Record> T apply(T base, Shape shape, Tree values) {
        List<@Nullable Object> arguments = new ArrayList<>();
        shape.children().forEach((key, child) -> {
            Object builtIn = child.valueIn(base);
            arguments.add(
                    child.isLeaf()
                            ? leaf(key, builtIn, child, values.get(List.of(key)))
                            : group(key, requireNonNull(builtIn), child, values.under(List.of(key))));
        });
        return (T) BeanUtils.instantiateClass(base.getClass().getConstructors()[0], arguments.toArray());
    }

    /** A blank value is unset, except where "none" is a meaningful choice. */
    private static @Nullable Object leaf(String key, @Nullable Object builtIn, Shape shape, @Nullable Written written) {
        if (written == null || !written.isBlank()) {
            return written == null ? builtIn : written.value();
        }
        return shape.kind() == Shape.Kind.LIST ? List.of() : key.equals("prefix") ? "" : builtIn;
    }

    private static Object group(String key, Object builtIn, Shape shape, Tree values) {
        if (values.keys().isEmpty()) {
            return builtIn;
        } else if (shape.kind() == Shape.Kind.MAP) {
            Map<String, Object> map = new LinkedHashMap<>();
            values.keys()
                    .forEach(name -> map.put(
                            name,
                            shape.isTextMap()
                                    ? requireNonNull(values.get(List.of(name))).value()
                                    : group(name, Map.of(), shape.child(name), values.under(List.of(name)))));
            return map;
        }
        if (SWITCHED.contains(key)
                && values.find("enabled") == null
                && values.keys().stream().anyMatch(each -> values.find(each) != null)) {
            values.put(List.of("enabled"), new Written("enabled", null, true));
        }
        return apply((Record) builtIn, shape, values);
    }
}
