package dev.curfew.internal.body;

import dev.curfew.RawResponse;
import dev.curfew.internal.host.Once;
import dev.curfew.internal.http.Text;
import dev.curfew.internal.settings.EnvelopeSettings;
import java.nio.charset.CharacterCodingException;
import java.util.Optional;
import java.util.function.Supplier;
import tools.jackson.core.JacksonException;
import tools.jackson.databind.ObjectReader;
import tools.jackson.databind.cfg.JsonNodeFeature;
import tools.jackson.databind.json.JsonMapper;

/** Parses a client's envelopes as leniently as the application's mapper parses any other body, and within its limits. */
public final class Envelopes {

    private final Once<ObjectReader> reader;
    private final EnvelopeSettings settings;

    public Envelopes(Supplier<JsonMapper> application, EnvelopeSettings settings) {
        // The data is bound later, so every digit, null and root wrapper has to get through the tree.
        this.reader = new Once<>(() -> application
                .get()
                .reader()
                .withFeatures(JsonNodeFeature.USE_BIG_DECIMAL_FOR_FLOATS, JsonNodeFeature.READ_NULL_PROPERTIES)
                .without(JsonNodeFeature.STRIP_TRAILING_BIGDECIMAL_ZEROES)
                .withoutRootName());
        this.settings = settings;
    }

    /** Reads a buffered response. */
    Envelope of(RawResponse response) {
        try {
            String text = Text.decode(response.bodyAsBytes(), response.headers());
            return new Envelope(reader.get().readTree(text), settings, null);
        } catch (JacksonException | CharacterCodingException | NumberFormatException e) {
            return new Envelope(reader.get().missingNode(), settings, e);
        }
    }

    /** The code of a buffered response. One that is not JSON has none. */
    public Optional<String> codeOf(RawResponse response) {
        return Optional.ofNullable(of(response).code());
    }
}
