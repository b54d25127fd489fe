package dev.curfew.internal.body;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.curfew.BodyTransformer;
import dev.curfew.CallInfo;
import dev.curfew.EnvelopeException;
import dev.curfew.InvalidResponseException;
import dev.curfew.RawResponse;
import dev.curfew.internal.call.Scope;
import dev.curfew.internal.http.ContentEncoding;
import dev.curfew.internal.http.Streams;
import dev.curfew.internal.http.Text;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.lang.reflect.Type;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.springframework.core.io.InputStreamSource;
import org.springframework.http.HttpHeaders;
import org.springframework.http.MediaType;
import org.springframework.util.ClassUtils;
import org.springframework.util.MultiValueMap;

/** Turns a buffered response into the value that the caller asked for. */
public final class Decoder {

    private static final HttpHeaders JSON = HttpHeaders.readOnlyHttpHeaders(
            MultiValueMap.fromSingleValue(Map.of(HttpHeaders.CONTENT_TYPE, MediaType.APPLICATION_JSON_VALUE)));

    private final Converters converters;
    private final Envelopes envelopes;

    public Decoder(Converters converters, Envelopes envelopes) {
        this.converters = converters;
        this.envelopes = envelopes;
    }

    /** Whether a caller that asks for this type wants no body. */
    public static boolean isVoid(Type type) {
        return type instanceof Class<?> plain
                && (ClassUtils.isVoidType(plain) || plain.getName().equals("kotlin.Unit"));
    }

    /** Binds an accepted response, out of its envelope if {@code unwrap} is set. */
    public @Nullable Object decode(
            RawResponse response, Type type, boolean unwrap, List<BodyTransformer> transformers, Scope scope) {
        byte[] body = response.bodyAsBytes();
        for (int i = 0; i < transformers.size() && body.length > 0; i++) {
            body = requireNonNull(
                    transformers.get(i).beforeBind(body, response.headers()), "A BodyTransformer returned null");
        }
        RawResponse shaped = transformers.isEmpty() ? response : response.withBody(body);
        if (!unwrap || body.length == 0) {
            return bind(body, response.headers(), type, shaped, scope::info);
        }
        Envelope envelope = envelopes.of(shaped);
        String code = envelope.code();
        if (code == null) {
            String problem = envelope.parseFailure() == null
                    ? "its body has no envelope code at " + envelope.settings().code()
                            + ". Check envelope.code, or use skipEnvelope()."
                    : itsBody(shaped.headers())
                            + " does not parse as a JSON envelope. See the cause and bodyAsString(), or use skipEnvelope().";
            throw invalid(scope.info(), problem, envelope.parseFailure(), shaped);
        }
        if (!envelope.isSuccess()) {
            throw new EnvelopeException(scope.info(), code, envelope.message(), shaped, binder(shaped, scope.info()));
        }
        return bind(envelope.data(type == String.class), JSON, type, shaped, scope::info);
    }

    /** Lets an exception bind the part of a body that it keeps. */
    public Function<Type, @Nullable Object> binder(RawResponse response, CallInfo call) {
        byte[] whole = response.bodyAsBytes();
        RawResponse kept = response.withBody(Arrays.copyOf(whole, Math.min(whole.length, Streams.ERROR_BODY_BYTES)));
        return type -> bind(kept.bodyAsBytes(), kept.headers(), type, kept, () -> call);
    }

    private @Nullable Object bind(
            byte[] body, HttpHeaders headers, Type type, RawResponse response, Supplier<CallInfo> call) {
        if (body.length == 0 || isVoid(type)) {
            return null;
        } else if (type == byte[].class) {
            return body;
        } else if (type == InputStream.class) {
            return new ByteArrayInputStream(body);
        }
        try {
            if (type == String.class) {
                return Text.decode(body, headers);
            }
            return isBlank(body) && !isResource(type) && converters.readsAsText(type, headers)
                    ? null
                    : converters.read(body, type, headers);
        } catch (IOException | RuntimeException e) { // converters do not wrap all that their parsers throw
            String problem = type == String.class
                    ? "its body is not text in its charset. Fetch it as byte[]."
                    : itsBody(headers) + " does not convert to " + type.getTypeName()
                            + ". See the cause, and bodyAsString().";
            throw invalid(call.get(), problem, e, response);
        }
    }

    private static String itsBody(HttpHeaders headers) {
        return "its body (" + requireNonNullElse(headers.getFirst(HttpHeaders.CONTENT_TYPE), "no content type") + ")";
    }

    private InvalidResponseException invalid(
            CallInfo call, String problem, @Nullable Exception cause, RawResponse response) {
        List<String> codings = ContentEncoding.of(response.headers());
        String why = codings.isEmpty()
                ? ""
                : " It is still coded as " + String.join(", ", codings) + ", since decompress is off or it is a range.";
        return new InvalidResponseException(call, problem + why, cause, response, binder(response, call));
    }

    private static boolean isResource(Type type) {
        return type instanceof Class<?> plain && InputStreamSource.class.isAssignableFrom(plain);
    }

    /** Some servers answer "nothing" with a line break. */
    private static boolean isBlank(byte[] body) {
        for (byte b : body) {
            if (b != ' ' && b != '\n' && b != '\r' && b != '\t') {
                return false;
            }
        }
        return true;
    }
}
