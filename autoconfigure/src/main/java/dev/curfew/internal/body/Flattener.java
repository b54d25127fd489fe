package dev.curfew.internal.body;

import static java.util.Objects.requireNonNull;

import dev.curfew.RequestBody;
import java.io.File;
import java.io.InputStream;
import java.math.BigDecimal;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.OffsetDateTime;
import java.time.OffsetTime;
import java.time.ZonedDateTime;
import java.time.format.DateTimeFormatter;
import java.time.temporal.TemporalAccessor;
import java.time.temporal.TemporalAmount;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Calendar;
import java.util.Collection;
import java.util.Date;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import java.util.function.Supplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.springframework.core.io.Resource;
import org.springframework.http.HttpEntity;
import org.springframework.util.MultiValueMap;
import org.springframework.util.ObjectUtils;
import org.springframework.util.unit.DataSize;
import org.springframework.web.multipart.MultipartFile;
import tools.jackson.databind.json.JsonMapper;

/** Turns maps, records and beans into trees of maps, lists, text and files. Jackson names a bean's properties. */
public final class Flattener {

    private static final Pattern DUMP = Pattern.compile("(?:\\w+\\.)?(\\w+) ?[\\[({]\\w+=");
    private static final List<Class<?>> FILES = List.of(
            Path.class,
            File.class,
            Resource.class,
            MultipartFile.class,
            InputStream.class,
            byte[].class,
            ByteBuffer.class,
            HttpEntity.class,
            RequestBody.class);

    private final Beans beans;

    public Flattener(Supplier<JsonMapper> application) {
        this.beans = new Beans(application, FILES);
    }

    /** A path variable as text. A list is joined by commas, which is how Spring MVC reads one. */
    public String text(Object value) {
        String text = scalar(value);
        if (text != null) {
            return text;
        } else if (Paging.covers(value.getClass())) {
            throw new IllegalArgumentException("A " + value.getClass().getName() + " is not one value in a URL."
                    + " Pass it to query(...), or as an interface's argument with no annotation.");
        }
        boolean container = value instanceof Optional<?>
                || value instanceof Collection<?>
                || value instanceof Map<?, ?>
                || value.getClass().isArray();
        Object tree = container ? tree(value, 0) : asValue(value);
        return tree instanceof List<?> list
                ? list.stream().map(item -> requireText(item, value)).collect(Collectors.joining(","))
                : requireText(tree, value);
    }

    /** What Jackson writes, as in a query, unless that is more than a value or a list. */
    private Object asValue(Object value) {
        Object tree = beans.hasProperties(value) ? null : tree(value, 0);
        return tree instanceof String || tree instanceof List<?> ? tree : ownText(value);
    }

    private static String ownText(Object value) {
        if (!isFile(value)) {
            Holders.refuse(value.getClass());
        }
        String text = printed(value);
        if (!(value instanceof Path || value instanceof File) && (isFile(value) || isDump(text, value.getClass()))) {
            throw new IllegalArgumentException("The type " + value.getClass().getName() + " has no text for a URL."
                    + " Pass one of its values, or give it a @JsonValue or a toString() of its own.");
        }
        return text;
    }

    private static String opaqueText(Object value) {
        String text = printed(value);
        if (isDump(text, value.getClass())) {
            throw new IllegalArgumentException("The type " + value.getClass().getName()
                    + " has no properties and no text to send. Give it public getters, a @JsonValue or a toString()"
                    + " of its own.");
        }
        return text;
    }

    /** A size's own {@code toString()} has the digits of the JVM's locale. */
    private static String printed(Object value) {
        return value instanceof DataSize size ? size.toBytes() + "B" : value.toString();
    }

    /** What {@code Object}, a record, Lombok or Kotlin prints is for debugging, and would make a wrong URL. */
    private static boolean isDump(String text, Class<?> type) {
        Matcher dump = DUMP.matcher(text);
        return dump.lookingAt() ? dump.group(1).equals(type.getSimpleName()) : text.startsWith(type.getName() + "@");
    }

    private static boolean isFile(Object value) {
        return FILES.stream().anyMatch(type -> type.isInstance(value));
    }

    private static String requireText(@Nullable Object tree, Object given) {
        if (tree instanceof String text) {
            return text;
        }
        throw new IllegalArgumentException("A variable or argument must be a value, or a list of values. This "
                + given.getClass().getTypeName() + " is neither.");
    }

    /** The entries of a map, record or bean, without nulls. */
    public Map<String, Object> entries(Object mapOrBean) {
        if (!(tree(mapOrBean, 0) instanceof Map<?, ?> map)) {
            throw new IllegalArgumentException("Parameters come from a map, record or bean with getters, not from a "
                    + mapOrBean.getClass().getName());
        }
        Map<String, Object> entries = new LinkedHashMap<>();
        map.forEach((name, value) -> entries.put((String) name, value));
        return entries;
    }

    public @Nullable Object tree(@Nullable Object value) {
        return tree(value, 1);
    }

    private @Nullable Object tree(@Nullable Object value, int depth) {
        String text = value == null ? null : scalar(value);
        if (value == null || text != null) {
            return text;
        } else if (isFile(value)) {
            return value;
        } else if (Paging.covers(value.getClass())) {
            return depth == 0 ? Paging.entries(value) : Paging.value(value);
        } else if (value instanceof Optional<?> optional) {
            return tree(optional.orElse(null), depth);
        } else if (value instanceof Opaque opaque) {
            return depth == 0 && !opaque.hasFields() ? Map.of() : opaqueText(opaque.value());
        }
        Beans.checkDepth(depth);
        if (value instanceof Map<?, ?> map) {
            Map<String, Object> children = new LinkedHashMap<>();
            map.forEach((name, each) -> {
                // One value of a multi-value map is a value, not a list of one.
                Object child = tree(
                        map instanceof MultiValueMap<?, ?> && each instanceof List<?> list && list.size() == 1
                                ? list.getFirst()
                                : each,
                        depth + 1);
                if (child != null) {
                    children.put(text(requireNonNull(name, "A parameter's name is null")), child);
                }
            });
            return children;
        } else if (value instanceof Collection<?> || value.getClass().isArray()) {
            List<@Nullable Object> children = new ArrayList<>();
            (value instanceof Collection<?> items ? items : Arrays.asList(ObjectUtils.toObjectArray(value)))
                    .forEach(each -> children.add(tree(each, depth + 1)));
            return children;
        }
        Holders.refuse(value.getClass());
        return tree(beans.properties(value, depth), depth);
    }

    private static @Nullable String scalar(Object value) {
        return switch (value) {
            case CharSequence _, Integer _, Long _, Boolean _, Character _, UUID _ -> value.toString();
            case char[] characters -> new String(characters);
            case BigDecimal decimal -> decimal.toPlainString();
            case Number number -> {
                String text = number.toString();
                yield text.contains("E")
                        ? new BigDecimal(text).stripTrailingZeros().toPlainString()
                        : text;
            }
            case ZonedDateTime _, OffsetDateTime _ ->
                DateTimeFormatter.ISO_OFFSET_DATE_TIME.format((TemporalAccessor) value);
            case LocalDateTime time -> DateTimeFormatter.ISO_LOCAL_DATE_TIME.format(time);
            case LocalTime time -> DateTimeFormatter.ISO_LOCAL_TIME.format(time);
            case OffsetTime time -> DateTimeFormatter.ISO_OFFSET_TIME.format(time);
            case Date _, Calendar _ -> legacyDate(value);
            case TemporalAccessor _ when !(value instanceof Enum<?>) -> value.toString();
            case TemporalAmount _ -> value.toString();
            default -> null;
        };
    }

    private static String legacyDate(Object value) {
        try {
            return (value instanceof Date date ? date.toInstant() : ((Calendar) value).toInstant()).toString();
        } catch (UnsupportedOperationException e) {
            return value.toString(); // SQL's dates and times have no instant, and print as ISO 8601
        }
    }
}
