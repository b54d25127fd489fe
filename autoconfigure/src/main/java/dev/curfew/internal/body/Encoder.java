package dev.curfew.internal.body;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.curfew.BodyTransformer;
import dev.curfew.RequestBody;
import dev.curfew.internal.http.Text;
import java.lang.reflect.Type;
import java.nio.charset.Charset;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpEntity;
import org.springframework.http.HttpHeaders;
import org.springframework.http.MediaType;
import org.springframework.util.LinkedMultiValueMap;
import org.springframework.util.MultiValueMap;
import org.springframework.util.StringUtils;

/** Turns what a caller gave into bytes before a connection is taken. Only files and streams are left for later. */
public final class Encoder {

    private final Converters converters;
    private final Flattener flattener;
    private final Pairs pairs;

    public Encoder(Converters converters, Flattener flattener, Pairs pairs) {
        this.converters = converters;
        this.flattener = flattener;
        this.pairs = pairs;
    }

    /**
     * Encodes a body.
     *
     * @param contentType the one that was set by hand or by default, which picks the encoding of an object
     * @param declaredLength a hand-set {@code Content-Length}, or -1
     */
    public Encoded encode(
            Payload payload, List<BodyTransformer> transformers, @Nullable String contentType, long declaredLength) {
        Object value = payload.value();
        for (BodyTransformer transformer : transformers) {
            value = requireNonNull(transformer.beforeEncode(value), "A BodyTransformer returned null");
        }
        Encoded encoded = switch (payload.kind()) {
            case FORM -> form(value, contentType);
            case MULTIPART -> multipart(value, contentType);
            case BODY ->
                body(
                        value,
                        value.getClass() == payload.value().getClass() ? payload.type() : null,
                        contentType,
                        declaredLength);
        };
        if (!encoded.body().repeatable() && payload.spent().getAndSet(true)) {
            throw new IllegalArgumentException(
                    "This call's body is a stream that has already been sent. Give it a new one, or a Path or byte[].");
        }
        return encoded;
    }

    private Encoded body(Object value, @Nullable Type type, @Nullable String contentType, long declaredLength) {
        if (value instanceof CharSequence text) {
            return Encoded.of(Text.encode(text, Text.charsetOf(contentType)), "text/plain;charset=UTF-8")
                    .withContentType(contentType);
        }
        Encoded raw = RawBodies.of(value, declaredLength);
        if (raw != null) {
            return raw.withContentType(contentType);
        } else if (value instanceof HttpEntity<?>) {
            // As JSON, it would put its headers, and any credentials in them, into the body.
            throw new IllegalArgumentException(
                    "An HttpEntity is not a body. Pass its body, and set its headers with header(...).");
        } else if (isForm(contentType)) {
            return form(value, contentType);
        } else if (isMultipart(contentType)) {
            return multipart(value instanceof MultiValueMap<?, ?> map ? asParts(map) : value, contentType);
        } else if (contentType == null && value instanceof MultiValueMap<?, ?> map) {
            // As for RestClient.
            return map.values().stream().flatMap(List::stream).allMatch(each -> each == null || each instanceof String)
                    ? form(value, null)
                    : multipart(asParts(map), null);
        }
        return convert(value, requireNonNullElse(type, value.getClass()), contentType);
    }

    /** Jackson writes only Unicode, so JSON in another charset is written in UTF-8 and then encoded anew. */
    private Encoded convert(Object value, Type type, @Nullable String contentType) {
        Charset charset = contentType != null && Candidates.isJson(contentType) ? Text.charsetOf(contentType) : UTF_8;
        if (contentType == null || charset.equals(UTF_8)) {
            return converters.write(value, type, contentType);
        }
        Encoded json = converters.write(value, type, Text.inUtf8(contentType));
        byte[] bytes = Text.encode(new String(json.body().bytes(), UTF_8), charset);
        return new Encoded(RequestBody.of(bytes), contentType, json.headers(), null, List.of());
    }

    /** Converts all but text into a part of its own, as Spring does, where {@code multipart(...)} would flatten it. */
    public static MultiValueMap<Object, Object> asParts(MultiValueMap<?, ?> values) {
        MultiValueMap<Object, Object> parts = new LinkedMultiValueMap<>();
        values.forEach((name, all) -> all.stream()
                .filter(Objects::nonNull)
                .forEach(value -> parts.add(
                        name,
                        value instanceof HttpEntity<?> || value instanceof String
                                ? value
                                : new HttpEntity<Object>(value))));
        return parts;
    }

    private Encoded form(Object value, @Nullable String contentType) {
        String type = isForm(contentType) ? requireNonNull(contentType) : MediaType.APPLICATION_FORM_URLENCODED_VALUE;
        List<String> fields = pairs.encode(List.copyOf(flattener.entries(value).entrySet()), Text.charsetOf(type));
        return Encoded.of(String.join("&", fields).getBytes(US_ASCII), type);
    }

    private Encoded multipart(Object value, @Nullable String contentType) {
        Multipart multipart = new Multipart(isMultipart(contentType) ? contentType : null);
        pairs.forEach(flattener.entries(value), (name, part) -> {
            if (part instanceof String text) {
                multipart.addText(name, text);
            } else if (part instanceof HttpEntity<?> entity) {
                HttpHeaders headers = entity.getHeaders();
                multipart.add(
                        name,
                        body(
                                requireNonNullElse(entity.getBody(), ""),
                                null,
                                headers.getFirst(HttpHeaders.CONTENT_TYPE),
                                headers.getContentLength()),
                        headers);
            } else {
                multipart.add(name, body(part, null, null, -1), HttpHeaders.EMPTY);
            }
        });
        return multipart.finish();
    }

    private static boolean isForm(@Nullable String contentType) {
        return StringUtils.startsWithIgnoreCase(contentType, MediaType.APPLICATION_FORM_URLENCODED_VALUE);
    }

    private static boolean isMultipart(@Nullable String contentType) {
        return StringUtils.startsWithIgnoreCase(contentType, "multipart/");
    }
}
