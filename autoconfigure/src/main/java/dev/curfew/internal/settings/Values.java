package dev.curfew.internal.settings;

import static java.util.Objects.requireNonNull;

import dev.curfew.internal.http.Durations;
import java.net.URI;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.NoSuchElementException;
import java.util.Set;
import java.util.function.UnaryOperator;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.springframework.boot.context.properties.bind.BindException;
import org.springframework.boot.context.properties.bind.Bindable;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.boot.context.properties.source.MapConfigurationPropertySource;
import org.springframework.core.ResolvableType;
import org.springframework.util.ClassUtils;
import org.springframework.util.unit.DataSize;

/** Turns written values into typed ones with Boot's binder, one by one, so that every bad value is found. */
final class Values {

    private static final Pattern UNRESOLVED = Pattern.compile("Could not resolve placeholder '([^']*)'");
    private static final Set<String> POSITIVE = Set.of(
            "max-connections",
            "failure-rate-threshold",
            "sliding-window-size",
            "minimum-number-of-calls",
            "wait-duration-in-open-state",
            "permitted-calls-in-half-open-state",
            "permits",
            "period",
            "max-size",
            "max-entry-size",
            "lease");

    private Values() {}

    /** Leaves out the values that it finds a problem with. */
    static Tree convert(Tree written, UnaryOperator<String> placeholders, List<Problem> problems) {
        Shape root = written.shape();
        Tree converted = new Tree(root);
        written.forEach((path, value) -> {
            try {
                Shape shape = root.at(path);
                boolean inMap = root.at(path.subList(0, path.size() - 1)).isTextMap();
                Object resolved = resolve(value.value(), path.getLast(), placeholders);
                converted.put(
                        path,
                        value.with(
                                !shape.isLeaf() || "".equals(resolved)
                                        ? ""
                                        : convert(resolved, shape, inMap ? "" : path.getLast())));
            } catch (IllegalArgumentException e) {
                problems.add(value.problem(requireNonNull(e.getMessage())));
            }
        });
        return converted;
    }

    private static Object resolve(Object value, String key, UnaryOperator<String> placeholders) {
        if (value instanceof Collection<?> list) {
            return list.stream()
                    .map(element -> resolve(element, key, placeholders))
                    .toList();
        }
        if (!(value instanceof CharSequence)) {
            return value instanceof Class<?> type
                    ? type.getName()
                    : value instanceof Path || value instanceof URI ? value.toString() : value;
        }
        try {
            String text = placeholders.apply(value.toString());
            // A password may end in a space, but the line end of the file that it came from is never part of it.
            return key.equals("password") || key.equals("client-secret")
                    ? text.replaceFirst("[\r\n]+$", "")
                    : text.strip();
        } catch (IllegalArgumentException e) {
            Matcher name = UNRESOLVED.matcher(String.valueOf(e.getMessage()));
            throw new IllegalArgumentException(
                    name.find()
                            ? "the placeholder ${" + name.group(1) + "} has no value. Set it, or give it a default."
                            : "a placeholder refers to itself.");
        }
    }

    private static Object convert(Object value, Shape shape, String key) {
        Object converted;
        if (shape.type().toClass() == String.class && value instanceof String) {
            return value;
        }
        try {
            converted = new Binder(new MapConfigurationPropertySource(Map.of("value", value)))
                    .bind("value", Bindable.of(shape.type()))
                    .get();
        } catch (BindException | NoSuchElementException e) {
            throw new IllegalArgumentException("'" + value + "' is not "
                    + expected(shape.kind() == Shape.Kind.LIST ? shape.type().getGeneric(0) : shape.type()) + ".");
        }
        double size = converted instanceof Duration time
                ? time.compareTo(Duration.ZERO)
                : converted instanceof DataSize data
                        ? (double) data.toBytes()
                        : converted instanceof Number number ? number.doubleValue() : 1;
        if (POSITIVE.contains(key) ? !(size > 0) : !(size >= 0)) {
            throw new IllegalArgumentException("'" + value + "' must be "
                    + (POSITIVE.contains(key) ? "more than zero." : "zero or more, not negative."));
        }
        // Clamped here, so that no later sum or change of unit overflows, in a library either.
        return converted instanceof Duration time ? Duration.ofNanos(Durations.nanos(time)) : converted;
    }

    private static String expected(ResolvableType type) {
        Class<?> raw = ClassUtils.resolvePrimitiveIfNecessary(type.toClass());
        if (raw.isEnum()) {
            return "one of "
                    + Arrays.stream(raw.getEnumConstants()).map(Values::spell).collect(Collectors.joining(", "));
        }
        return Map.<Class<?>, String>of(
                        Duration.class,
                        "a duration such as 500ms or 2s",
                        DataSize.class,
                        "a size such as 64KB or 10MB",
                        Boolean.class,
                        "true or false",
                        Integer.class,
                        "a whole number")
                .getOrDefault(raw, "a valid " + raw.getSimpleName().toLowerCase(Locale.ROOT));
    }

    static String spell(Object constant) {
        return constant.toString().toLowerCase(Locale.ROOT).replace('_', '-');
    }
}
