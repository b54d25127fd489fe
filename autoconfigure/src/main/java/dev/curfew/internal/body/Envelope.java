package dev.curfew.internal.body;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.curfew.internal.settings.EnvelopeSettings;
import org.jspecify.annotations.Nullable;
import tools.jackson.core.StreamWriteConstraints;
import tools.jackson.core.json.JsonFactory;
import tools.jackson.core.json.JsonWriteFeature;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/**
 * A reply of the form {@code {code, message, data}}.
 *
 * @param parseFailure why the body gave no tree, if it did not
 */
record Envelope(
        JsonNode root, EnvelopeSettings settings, @Nullable Exception parseFailure) {

    /** Writes back whatever was read, which the reader's limits have bounded. */
    private static final JsonMapper WRITER = new JsonMapper(JsonFactory.builder()
            .disable(JsonWriteFeature.WRITE_NAN_AS_STRINGS)
            .streamWriteConstraints(StreamWriteConstraints.builder()
                    .maxNestingDepth(Integer.MAX_VALUE)
                    .build())
            .build());

    /** Servers that pass JSON through a map of doubles write 200 as 200.0. */
    @Nullable
    String code() {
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
                : asText && data.isString() ? data.stringValue().getBytes(UTF_8) : WRITER.writeValueAsBytes(data);
    }

    private @Nullable String text(String pointer) {
        JsonNode node = root.at(pointer);
        return node.isMissingNode() || node.isNull()
                ? null
                : node.isValueNode() ? node.asString() : WRITER.writeValueAsString(node);
    }
}
