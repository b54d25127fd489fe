package dev.curfew.internal.body;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.springframework.http.MediaType.APPLICATION_JSON;

import dev.curfew.internal.http.Text;
import java.nio.charset.Charset;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.springframework.http.InvalidMediaTypeException;
import org.springframework.http.MediaType;

/** The media types to offer the converters for a content type, best first. Null among them stands for any. */
final class Candidates {

    private static final Pattern TEXT_SUBTYPE = Pattern.compile("json|xml|yaml|x-www-form-urlencoded");

    /** Formats that are named after JSON, but are binary or hold one document after another. */
    private static final Pattern NOT_QUITE_JSON =
            Pattern.compile("(ndjson|ldjson|ubjson|jsonl|json-?lines|json-seq|json-stream)$");

    private Candidates() {}

    /** Takes the server at its word if some converter can, and otherwise tries JSON. */
    static List<@Nullable MediaType> forReading(@Nullable String contentType) {
        Charset charset = Text.charsetOf(contentType);
        List<@Nullable MediaType> candidates = new ArrayList<>();
        MediaType declared = contentType == null ? null : withoutCharset(contentType);
        if (declared != null && declared.isConcrete()) {
            candidates.add(in(charset, declared));
        }
        candidates.add(in(charset, APPLICATION_JSON));
        candidates.add(null);
        return candidates;
    }

    static List<@Nullable MediaType> forWriting(@Nullable String contentType) {
        if (contentType == null) {
            return Arrays.asList(APPLICATION_JSON, null);
        }
        MediaType declared = MediaType.parseMediaType(contentType);
        boolean json = isJson(contentType)
                && !NOT_QUITE_JSON.matcher(declared.getSubtype()).find();
        return json ? Arrays.asList(declared, APPLICATION_JSON) : Arrays.asList(declared);
    }

    /** Wide enough for such types as {@code application/x-amz-json-1.1}. */
    static boolean isJson(String contentType) {
        int parameters = contentType.indexOf(';');
        String type = parameters < 0 ? contentType : contentType.substring(0, parameters);
        return type.toLowerCase(Locale.ROOT).contains("json");
    }

    static boolean isText(MediaType type) {
        return type.getType().equals("text")
                || TEXT_SUBTYPE.matcher(type.getSubtype()).find();
    }

    private static MediaType in(Charset charset, MediaType type) {
        return charset.equals(UTF_8) ? type : new MediaType(type, charset);
    }

    /** A charset that Java lacks must not spoil the other parameters, nor a broken parameter the type. */
    private static @Nullable MediaType withoutCharset(String contentType) {
        for (String text : List.of(
                contentType.replaceAll("(?i);\\s*charset\\s*=[^;]*", ""),
                contentType.split("[;,]", 2)[0])) {
            try {
                return MediaType.parseMediaType(text);
            } catch (InvalidMediaTypeException e) {
                // Try with less.
            }
        }
        return null;
    }
}
