package dev.curfew.internal.body;

import static java.util.Objects.requireNonNull;

import dev.curfew.RequestBody;
import dev.curfew.internal.host.Once;
import java.io.File;
import java.io.InputStream;
import java.math.BigDecimal;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.time.LocalDateTime;
import java.time.OffsetDateTime;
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
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.springframework.core.io.Resource;
import org.springframework.http.HttpEntity;
import org.springframework.util.MultiValueMap;
import org.springframework.util.ObjectUtils;
import org.springframework.web.multipart.MultipartFile;
import tools.jackson.core.JacksonException;
import tools.jackson.core.JsonGenerator;
import tools.jackson.core.JsonParser;
import tools.jackson.core.JsonToken;
import tools.jackson.core.util.JsonGeneratorDelegate;
import tools.jackson.databind.SerializationFeature;
import tools.jackson.databind.cfg.DateTimeFeature;
import tools.jackson.databind.json.JsonMapper;
import tools.jackson.databind.util.TokenBuffer;

/** Turns maps, records and beans into trees of maps, lists, text and files. Jackson names a bean's properties. */
public final class Flattener {

    private static final int MAX_DEPTH = 100;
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

    private final Once<JsonMapper> mapper;

    public Flattener(Supplier<JsonMapper> application) {
        this.mapper = new Once<>(() -> application
                .get()
                .rebuild()
                .addModule(Embedders.module(FILES))
                .disable(DateTimeFeature.WRITE_DATES_AS_TIMESTAMPS, DateTimeFeature.WRITE_DURATIONS_AS_TIMESTAMPS)
                .disable(SerializationFeature.WRAP_ROOT_VALUE)
                .build());
    }

    /** A path variable as text. A list is joined by commas, which is how Spring MVC reads one. */
    public String text(Object value) {
        String text = scalar(value);
        if (text != null) {
            return text;
        }
        boolean plain = !(value instanceof Enum<?>
                || value instanceof Optional<?>
                || value instanceof Collection<?>
                || value instanceof Map<?, ?>
                || value.getClass().isArray());
        Object tree = plain ? value.toString() : tree(value, 0);
        return tree instanceof List<?> list
                ? list.stream().map(Flattener::requireText).collect(Collectors.joining(","))
                : requireText(tree);
    }

    private static String requireText(@Nullable Object tree) {
        if (tree instanceof String text) {
            return text;
        }
        throw new IllegalArgumentException("A path variable must be a value, or a list of values");
    }

    /** The entries of a map, record or bean, without nulls. */
    public Map<String, Object> entries(Object mapOrBean) {
        if (!(tree(mapOrBean, 0) instanceof Map<?, ?> map)) {
            throw new IllegalArgumentException("Parameters come from a map, record or bean, not from a "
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
        } else if (FILES.stream().anyMatch(type -> type.isInstance(value))) {
            return value;
        } else if (value instanceof Optional<?> optional) {
            return tree(optional.orElse(null), depth);
        }
        checkDepth(depth);
        if (value instanceof Map<?, ?> map) {
            Map<String, Object> children = new LinkedHashMap<>();
            map.forEach((name, each) -> {
                // One value of a multi-value map is a value, not a list of one.
                Object child = tree(
                        map instanceof MultiValueMap<?, ?> && each instanceof List<?> list && list.size() == 1
                                ? list.get(0)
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
        return tree(properties(value, depth), depth);
    }

    private static void checkDepth(int depth) {
        if (depth > MAX_DEPTH) {
            throw new IllegalArgumentException(
                    "Parameters are nested more than " + MAX_DEPTH + " levels deep, or contain a cycle");
        }
    }

    private static @Nullable String scalar(Object value) {
        if (value instanceof CharSequence
                || value instanceof Integer
                || value instanceof Long
                || value instanceof Boolean
                || value instanceof Character
                || value instanceof UUID) {
            return value.toString();
        } else if (value instanceof Number number) {
            String text = number.toString();
            return text.contains("E") ? new BigDecimal(text).toPlainString() : text;
        } else if (value instanceof ZonedDateTime || value instanceof OffsetDateTime) {
            return DateTimeFormatter.ISO_OFFSET_DATE_TIME.format((TemporalAccessor) value);
        } else if (value instanceof LocalDateTime time) {
            return DateTimeFormatter.ISO_LOCAL_DATE_TIME.format(time);
        } else if (value instanceof Date || value instanceof Calendar) {
            return legacyDate(value);
        }
        return (value instanceof TemporalAccessor && !(value instanceof Enum<?>)) || value instanceof TemporalAmount
                ? value.toString()
                : null;
    }

    private static String legacyDate(Object value) {
        try {
            return (value instanceof Date date ? date.toInstant() : ((Calendar) value).toInstant()).toString();
        } catch (UnsupportedOperationException e) {
            return value.toString(); // SQL's dates and times have no instant, and print as ISO 8601
        }
    }

    /** What Jackson makes of a bean, as maps, lists and plain values. */
    private @Nullable Object properties(Object bean, int depth) {
        try (TokenBuffer buffer = TokenBuffer.forGeneration()) {
            mapper.get()
                    .writeValue(
                            new JsonGeneratorDelegate(buffer, false) {
                                @Override
                                public JsonGenerator writeStartObject(Object value) {
                                    checkDepth(depth + streamWriteContext().getNestingDepth());
                                    return super.writeStartObject(value);
                                }

                                @Override
                                public JsonGenerator writeStartArray(Object value, int size) {
                                    checkDepth(depth + streamWriteContext().getNestingDepth());
                                    return super.writeStartArray(value, size);
                                }
                            },
                            bean);
            JsonParser parser = buffer.asParser();
            parser.nextToken();
            return read(parser);
        } catch (JacksonException e) {
            throw e.getCause() instanceof IllegalArgumentException tooDeep
                    ? tooDeep
                    : new IllegalArgumentException(
                            "A " + bean.getClass().getName() + " cannot be turned into parameters: "
                                    + e.getOriginalMessage(),
                            e);
        }
    }

    private static @Nullable Object read(JsonParser parser) {
        if (parser.hasToken(JsonToken.START_OBJECT)) {
            Map<String, @Nullable Object> map = new LinkedHashMap<>();
            for (String name = parser.nextName(); name != null; name = parser.nextName()) {
                parser.nextToken();
                map.put(name, read(parser));
            }
            return map;
        } else if (parser.hasToken(JsonToken.START_ARRAY)) {
            List<@Nullable Object> list = new ArrayList<>();
            while (parser.nextToken() != JsonToken.END_ARRAY) {
                list.add(read(parser));
            }
            return list;
        } else if (parser.hasToken(JsonToken.VALUE_EMBEDDED_OBJECT)) {
            return parser.getEmbeddedObject();
        }
        return parser.hasToken(JsonToken.VALUE_NULL)
                ? null
                : parser.currentToken().isNumeric() ? parser.getNumberValueExact() : parser.getString();
    }
}
