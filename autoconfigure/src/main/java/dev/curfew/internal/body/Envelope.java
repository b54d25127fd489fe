package dev.curfew.internal.body;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.curfew.RawResponse;
import dev.curfew.internal.http.Text;
import dev.curfew.internal.settings.EnvelopeSettings;
import java.nio.charset.CharacterCodingException;
import org.jspecify.annotations.Nullable;
import tools.jackson.core.JacksonException;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.cfg.JsonNodeFeature;
import tools.jackson.databind.json.JsonMapper;

/** Reads replies of the form {@code {code, message, data}}. */
public final class Envelope {

    /** Numbers keep every digit on their way through the tree. */
    private static final JsonMapper EXACT = JsonMapper.builder()
            .enable(JsonNodeFeature.USE_BIG_DECIMAL_FOR_FLOATS)
            .disable(JsonNodeFeature.STRIP_TRAILING_BIGDECIMAL_ZEROES)
            .build();

    private final JsonNode root;
    private final EnvelopeSettings settings;

    private Envelope(JsonNode root, EnvelopeSettings settings) {
        this.root = root;
        this.settings = settings;
    }

    /** Reads a buffered response. One that is not JSON has no code. */
    public static Envelope of(RawResponse response, EnvelopeSettings settings) {
        try {
            return new Envelope(EXACT.readTree(Text.decode(response.bodyAsBytes(), response.headers())), settings);
        } catch (JacksonException | CharacterCodingException | NumberFormatException e) {
            return new Envelope(EXACT.missingNode(), settings);
        }
    }

    /** Servers that pass JSON through a map of doubles write 200 as 200.0. */
    public @Nullable String code() {
        JsonNode code = root.at(settings.code());
        return code.isFloatingPointNumber() && code.canConvertToLong()
                ? Long.toString(code.longValue())
                : text(settings.code());
    }

    @Nullable
    String message() {
        return text(settings.message());
    }

    boolean isSuccess() {
        return code() != null && settings.success().contains(code());
    }

    /** The data as JSON, or as the text itself if text is wanted. Missing data is an empty body. */
    byte[] data(boolean asText) {
        JsonNode data = root.at(settings.data());
        return data.isMissingNode() || data.isNull()
                ? new byte[0]
                : asText && data.isString() ? data.stringValue().getBytes(UTF_8) : EXACT.writeValueAsBytes(data);
    }

    private @Nullable String text(String pointer) {
        JsonNode node = root.at(pointer);
        return node.isMissingNode() || node.isNull() ? null : node.isValueNode() ? node.asString() : node.toString();
    }
}
