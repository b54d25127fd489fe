package dev.curfew.internal.client;

import static java.util.Objects.requireNonNull;

import dev.curfew.Phase;
import dev.curfew.RawResponse;
import dev.curfew.internal.body.Decoder;
import dev.curfew.internal.body.ResultTypes;
import dev.curfew.internal.call.CallOptions;
import dev.curfew.internal.settings.ClientSettings;
import java.lang.reflect.Type;
import org.jspecify.annotations.Nullable;

/** Reads a body whole and converts it, or drops one that nobody needs. */
final class Binding<T> implements Reader<T> {

    private final Type type;
    private final boolean unwrap;
    private final boolean needed;

    Binding(Type type, ClientSettings settings, boolean skipEnvelope) {
        this.type = ResultTypes.checked(requireNonNull(type, "type"));
        this.unwrap = settings.envelope().enabled() && !skipEnvelope;
        this.needed = !Decoder.isVoid(type)
                || unwrap
                || !settings.auth().refresh().envelopeCodes().isEmpty();
    }

    @Override
    public CallOptions.Reading reading() {
        return needed ? CallOptions.Reading.BUFFER : CallOptions.Reading.DISCARD;
    }

    @Override
    @SuppressWarnings("unchecked") // the converters made it for this type
    public @Nullable T read(RawResponse response, Send send) {
        if (!needed) {
            response.close();
            return null;
        }
        response.bodyAsBytes();
        send.root().enter(Phase.APPLICATION);
        // A failure that the caller chose to accept comes as the server sent it.
        return (T) send.client()
                .core
                .decoder
                .decode(response, type, unwrap && response.status() / 100 == 2, send.transformers(), send.root());
    }
}
