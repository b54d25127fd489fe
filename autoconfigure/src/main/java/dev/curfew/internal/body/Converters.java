package dev.curfew.internal.body;

import static java.util.Objects.requireNonNullElse;

import dev.curfew.internal.host.Once;
import dev.curfew.internal.http.SpareArrays;
import dev.curfew.internal.settings.ClientSettings;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.lang.reflect.Type;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.BiPredicate;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.springframework.core.ResolvableType;
import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpInputMessage;
import org.springframework.http.HttpOutputMessage;
import org.springframework.http.MediaType;
import org.springframework.http.converter.GenericHttpMessageConverter;
import org.springframework.http.converter.HttpMessageConversionException;
import org.springframework.http.converter.HttpMessageConverter;
import org.springframework.http.converter.SmartHttpMessageConverter;
import org.springframework.http.converter.json.JacksonJsonHttpMessageConverter;
import tools.jackson.core.JacksonException;
import tools.jackson.databind.PropertyNamingStrategies;
import tools.jackson.databind.json.JsonMapper;

/** The application's message converters, with the choice among them made once for each type and content type. */
public final class Converters {

    /** Servers choose content types, so the memory of choices needs a bound. */
    private static final int MAX_CHOICES = 512;

    private final Once<List<HttpMessageConverter<?>>> all;
    private final Map<Wish, Choice> readers = new ConcurrentHashMap<>();
    private final Map<Wish, Choice> writers = new ConcurrentHashMap<>();

    private record Wish(
            Type type, Class<?> actual, @Nullable String contentType) {}

    /** Stands for any bean. */
    private record Plain(int value) {}

    /** {@code headers} holds the content type that the converter is to assume, and {@code spares} what it writes into. */
    private record Choice(
            HttpMessageConverter<Object> converter,
            ResolvableType type,
            @Nullable MediaType mediaType,
            HttpHeaders headers,
            SpareArrays spares) {

        /** The headers to read with. Jackson's own converter looks only at the content type, which spares it a copy. */
        HttpHeaders shown(HttpHeaders received, int length) {
            if (converter.getClass() == JacksonJsonHttpMessageConverter.class) {
                return headers;
            }
            HttpHeaders copy = HttpHeaders.copyOf(received);
            copy.setContentType(mediaType);
            copy.setContentLength(length);
            return copy;
        }
    }

    public Converters(Supplier<List<HttpMessageConverter<?>>> application, ClientSettings.@Nullable Naming naming) {
        this.all = new Once<>(() -> application.get().stream()
                .<HttpMessageConverter<?>>map(each -> naming == null ? each : renamed(each, naming))
                .toList());
    }

    private static HttpMessageConverter<?> renamed(HttpMessageConverter<?> converter, ClientSettings.Naming naming) {
        if (!(converter instanceof JacksonJsonHttpMessageConverter json)) {
            return converter;
        }
        JacksonJsonHttpMessageConverter copy = new JacksonJsonHttpMessageConverter(json.getMapper()
                .rebuild()
                .propertyNamingStrategy(
                        switch (naming) {
                            case SNAKE_CASE -> PropertyNamingStrategies.SNAKE_CASE;
                            case UPPER_SNAKE_CASE -> PropertyNamingStrategies.UPPER_SNAKE_CASE;
                            case KEBAB_CASE -> PropertyNamingStrategies.KEBAB_CASE;
                            case LOWER_CAMEL_CASE -> PropertyNamingStrategies.LOWER_CAMEL_CASE;
                            case UPPER_CAMEL_CASE -> PropertyNamingStrategies.UPPER_CAMEL_CASE;
                            case LOWER_CASE -> PropertyNamingStrategies.LOWER_CASE;
                            case LOWER_DOT_CASE -> PropertyNamingStrategies.LOWER_DOT_CASE;
                        })
                .build());
        copy.setSupportedMediaTypes(json.getSupportedMediaTypes());
        return copy;
    }

    public List<HttpMessageConverter<?>> all() {
        return all.get();
    }

    /** The class of the converter that writes objects as JSON, if it is not Jackson 3's and so takes no naming. */
    public Optional<String> otherJson() {
        Object converter = writer(new Wish(Plain.class, Plain.class, null)).converter();
        return converter instanceof JacksonJsonHttpMessageConverter
                ? Optional.empty()
                : Optional.of(converter.getClass().getName());
    }

    /** The mapper that writes this client's JSON, so that its parameters are named the same way. */
    public JsonMapper mapper() {
        return all.get().stream()
                .filter(JacksonJsonHttpMessageConverter.class::isInstance)
                .map(each -> ((JacksonJsonHttpMessageConverter) each).getMapper())
                .findFirst()
                .orElseGet(JsonMapper::shared);
    }

    /**
     * Converts a body.
     *
     * @throws IOException or a converter's own exception, if it does not convert
     */
    Object read(byte[] body, Type type, HttpHeaders headers) throws IOException {
        Choice choice = readerOf(type, headers);
        HttpInputMessage message = new Incoming(new ByteArrayInputStream(body), choice.shown(headers, body.length));
        if (choice.converter() instanceof GenericHttpMessageConverter<Object> generic) {
            return generic.read(type, null, message);
        }
        return choice.converter() instanceof SmartHttpMessageConverter<Object> smart
                ? smart.read(choice.type(), message, null)
                : choice.converter().read(choice.type().toClass(), message);
    }

    /** False for a format such as CBOR, in which the bytes of white space are values. */
    boolean readsAsText(Type type, HttpHeaders headers) {
        MediaType format = readerOf(type, headers).mediaType();
        return format == null || Candidates.isText(format);
    }

    private Choice readerOf(Type type, HttpHeaders headers) {
        return choose(readers, new Wish(type, Object.class, headers.getFirst(HttpHeaders.CONTENT_TYPE)), this::reader);
    }

    Encoded write(Object value, Type type, @Nullable String contentType) {
        Choice choice = choose(writers, new Wish(type, value.getClass(), contentType), this::writer);
        Outgoing message = new Outgoing(new BodyBuffer(choice.spares()), new HttpHeaders());
        try {
            if (choice.converter() instanceof GenericHttpMessageConverter<Object> generic) {
                generic.write(value, type, choice.mediaType(), message);
            } else if (choice.converter() instanceof SmartHttpMessageConverter<Object> smart) {
                smart.write(value, choice.type(), choice.mediaType(), message, null);
            } else {
                choice.converter().write(value, choice.mediaType(), message);
            }
        } catch (IOException | HttpMessageConversionException e) {
            throw unwritable(value, choice.mediaType(), contentType == null, e);
        }
        HttpHeaders headers = message.getHeaders();
        String written = headers.getFirst(HttpHeaders.CONTENT_TYPE);
        headers.remove(HttpHeaders.CONTENT_TYPE);
        headers.remove(HttpHeaders.CONTENT_LENGTH);
        return new Encoded(
                        message.getBody().toBody(),
                        requireNonNullElse(written, MediaType.APPLICATION_OCTET_STREAM_VALUE),
                        headers,
                        null,
                        List.of())
                .withContentType(contentType);
    }

    private static IllegalArgumentException unwritable(
            Object value, @Nullable MediaType format, boolean byDefault, Exception failure) {
        // Spring's own message for a faulty type names the type, but not the fault.
        String reason = failure.getCause() instanceof JacksonException jackson
                ? jackson.getOriginalMessage()
                : failure.getMessage();
        return new IllegalArgumentException(
                "The body, a " + value.getClass().getName() + ", cannot be written"
                        + (format == null ? "" : " as " + format)
                        + (byDefault ? " (a Content-Type header picks another encoding)" : "") + ": "
                        + reason,
                failure);
    }

    private static Choice choose(Map<Wish, Choice> known, Wish wish, Function<Wish, Choice> chooser) {
        Choice choice = known.get(wish);
        if (choice == null) {
            choice = chooser.apply(wish);
            if (known.size() >= MAX_CHOICES) {
                known.clear();
            }
            known.put(wish, choice);
        }
        return choice;
    }

    private Choice reader(Wish wish) {
        ResolvableType type = ResolvableType.forType(wish.type());
        return find(
                        type,
                        Candidates.forReading(wish.contentType()),
                        (converter, mediaType) -> converter instanceof GenericHttpMessageConverter<?> generic
                                ? generic.canRead(wish.type(), null, mediaType)
                                : converter instanceof SmartHttpMessageConverter<?> smart
                                        ? smart.canRead(type, mediaType)
                                        : converter.canRead(type.toClass(), mediaType))
                .orElseThrow(() -> new HttpMessageConversionException("no message converter reads it"));
    }

    private Choice writer(Wish wish) {
        ResolvableType type = ResolvableType.forType(wish.type());
        Choice choice = find(
                        type,
                        Candidates.forWriting(wish.contentType()),
                        (converter, mediaType) -> converter instanceof GenericHttpMessageConverter<?> generic
                                ? generic.canWrite(wish.type(), wish.actual(), mediaType)
                                : converter instanceof SmartHttpMessageConverter<?> smart
                                        ? smart.canWrite(type, wish.actual(), mediaType)
                                        : converter.canWrite(wish.actual(), mediaType))
                .orElseThrow(() -> new IllegalArgumentException("No message converter writes a "
                        + wish.actual().getName() + " as " + requireNonNullElse(wish.contentType(), "anything")
                        + ". Add one, set another Content-Type, or pass a String or byte[]."));
        if (choice.converter().canWrite(Plain.class, choice.mediaType())) {
            Holders.refuse(wish.actual());
        }
        return choice;
    }

    @SuppressWarnings("unchecked") // the converter has said that it takes the type
    private Optional<Choice> find(
            ResolvableType type,
            List<@Nullable MediaType> candidates,
            BiPredicate<HttpMessageConverter<?>, @Nullable MediaType> fits) {
        for (MediaType mediaType : candidates) {
            for (HttpMessageConverter<?> converter : all.get()) {
                if (fits.test(converter, mediaType)) {
                    HttpHeaders headers = new HttpHeaders();
                    headers.setContentType(mediaType);
                    return Optional.of(new Choice(
                            (HttpMessageConverter<Object>) converter,
                            type,
                            mediaType,
                            HttpHeaders.readOnlyHttpHeaders(headers),
                            new SpareArrays()));
                }
            }
        }
        return Optional.empty();
    }

    private record Incoming(InputStream getBody, HttpHeaders getHeaders) implements HttpInputMessage {}

    private record Outgoing(BodyBuffer getBody, HttpHeaders getHeaders) implements HttpOutputMessage {}
}
