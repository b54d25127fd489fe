package dev.curfew;

import java.lang.reflect.Type;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** The status was accepted, but the code in the client's {@code envelope} says failure. */
public final class EnvelopeException extends ResponseException {

    private static final long serialVersionUID = 1L;

    private final String code;
    private final @Nullable String serverMessage;

    /** Creates the failure. The body is kept if it is buffered, and {@code binder} serves {@link #bodyAs(Class)}. */
    public EnvelopeException(
            CallInfo call,
            String code,
            @Nullable String serverMessage,
            RawResponse response,
            @Nullable Function<Type, @Nullable Object> binder) {
        super(
                call,
                "answered with envelope code " + code
                        + ", which is not in envelope.success. See "
                        + (serverMessage == null ? "bodyAsString() for any" : "serverMessage() for the") + " reason.",
                null,
                response,
                binder);
        this.code = code;
        this.serverMessage = serverMessage;
    }

    /** The envelope's code as text, whether it was a number or a string. */
    public String code() {
        return code;
    }

    /** The envelope's message, if it has one. */
    public @Nullable String serverMessage() {
        return serverMessage;
    }
}
