package dev.curfew.internal.body;

import dev.curfew.internal.host.Once;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import tools.jackson.core.JacksonException;
import tools.jackson.core.JsonGenerator;
import tools.jackson.core.JsonParser;
import tools.jackson.core.JsonToken;
import tools.jackson.core.util.JsonGeneratorDelegate;
import tools.jackson.databind.JavaType;
import tools.jackson.databind.SerializationFeature;
import tools.jackson.databind.cfg.DateTimeFeature;
import tools.jackson.databind.json.JsonMapper;
import tools.jackson.databind.jsonFormatVisitors.JsonFormatVisitorWrapper;
import tools.jackson.databind.jsonFormatVisitors.JsonObjectFormatVisitor;
import tools.jackson.databind.util.TokenBuffer;

/** Asks Jackson what a record or bean consists of, for {@link Flattener}. */
final class Beans {

    private static final int MAX_DEPTH = 100;

    private final Once<JsonMapper> mapper;
    private final ClassValue<Boolean> withProperties = new ClassValue<>() {
        @Override
        protected Boolean computeValue(Class<?> type) {
            return isWrittenAsObject(type);
        }
    };

    /** The types in {@code files} are handed over as they are. */
    Beans(Supplier<JsonMapper> application, List<Class<?>> files) {
        this.mapper = new Once<>(() -> application
                .get()
                .rebuild()
                .addModule(Embedders.module(files))
                // These are for whoever reads the application's JSON, and would make wrong parameters.
                .deactivateDefaultTyping()
                .disable(
                        DateTimeFeature.WRITE_DATES_AS_TIMESTAMPS,
                        DateTimeFeature.WRITE_DURATIONS_AS_TIMESTAMPS,
                        DateTimeFeature.WRITE_DATES_WITH_ZONE_ID)
                .disable(SerializationFeature.WRAP_ROOT_VALUE, SerializationFeature.WRITE_CHAR_ARRAYS_AS_JSON_ARRAYS)
                .build());
    }

    static void checkDepth(int depth) {
        if (depth > MAX_DEPTH) {
            throw new IllegalArgumentException(
                    "Parameters are nested more than " + MAX_DEPTH + " levels deep, or contain a cycle");
        }
    }

    /** Whether Jackson would write the value's properties, and not one value or a list. No getter is called. */
    boolean hasProperties(Object value) {
        return withProperties.get(value.getClass());
    }

    private boolean isWrittenAsObject(Class<?> actual) {
        AtomicBoolean found = new AtomicBoolean();
        try {
            mapper.get().acceptJsonFormatVisitor(actual, new JsonFormatVisitorWrapper.Base() {
                @Override
                public @Nullable JsonObjectFormatVisitor expectObjectFormat(JavaType type) {
                    found.set(true);
                    return null;
                }
            });
            return found.get();
        } catch (JacksonException e) {
            return true; // only a bean's definition can be at fault
        }
    }

    /** What Jackson makes of a bean, as maps, lists and plain values. */
    @Nullable
    Object properties(Object bean, int depth) {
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
