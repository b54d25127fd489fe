package dev.curfew.internal.body;

import static java.nio.charset.StandardCharsets.US_ASCII;

import dev.curfew.RequestBody;
import dev.curfew.internal.http.HeaderRules;
import dev.curfew.internal.http.Text;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.charset.Charset;
import java.security.SecureRandom;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpHeaders;
import org.springframework.http.MediaType;

/** A multipart body, much as a browser writes it. Its files stream, and its length is known if theirs are. */
final class Multipart implements RequestBody {

    private static final SecureRandom RANDOM = new SecureRandom();

    private final String boundary = "----CurfewBoundary" + HexFormat.of().toHexDigits(RANDOM.nextLong())
            + HexFormat.of().toHexDigits(RANDOM.nextInt());
    private final String type;
    private final Charset charset;
    private final List<RequestBody> pieces = new ArrayList<>();
    private final List<OneShot> streams = new ArrayList<>();

    /** A hand-set multipart type keeps its subtype and parameters, but not a boundary. Its charset is that of the text. */
    Multipart(@Nullable String handSetType) {
        type = handSetType == null
                ? MediaType.MULTIPART_FORM_DATA_VALUE
                : handSetType.replaceAll("(?i);\\s*boundary=(\"[^\"]*\"|[^;]*)", "");
        charset = Text.charsetOf(type);
        if (!Arrays.equals(Text.encode(boundary, charset), boundary.getBytes(US_ASCII))) {
            throw new IllegalArgumentException("A multipart body cannot be in " + charset
                    + ", in which a server would not find its boundary; set a Content-Type with charset=UTF-8");
        }
    }

    void addText(String name, String value) {
        add(name, null, HttpHeaders.EMPTY, RequestBody.of(Text.encode(value, charset)));
    }

    /** The headers are the part's own, and may give it a file name. */
    void add(String name, Encoded content, HttpHeaders own) {
        HttpHeaders headers = HttpHeaders.copyOf(content.headers());
        headers.putAll(own);
        String filename = headers.getContentDisposition().getFilename();
        headers.remove(HttpHeaders.CONTENT_DISPOSITION);
        headers.remove(HttpHeaders.CONTENT_LENGTH);
        headers.set(HttpHeaders.CONTENT_TYPE, content.contentType());
        add(name, filename != null ? filename : content.filename(), headers, content.body());
        streams.addAll(content.streams());
    }

    private void add(String name, @Nullable String filename, HttpHeaders headers, RequestBody content) {
        StringBuilder head = new StringBuilder(pieces.isEmpty() ? "--" : "\r\n--")
                .append(boundary)
                .append("\r\nContent-Disposition: form-data; name=")
                .append(quotedName(name));
        if (filename != null) {
            head.append("; filename=").append(quotedFilename(filename));
        }
        headers.forEach((header, values) -> values.forEach(value -> {
            HeaderRules.check(header, value);
            head.append("\r\n").append(header).append(": ").append(value);
        }));
        pieces.add(RequestBody.of(Text.encode(head.append("\r\n\r\n"), charset)));
        pieces.add(content);
    }

    /** Tomcat undoes no escapes in a part's name, so a backslash stays single, and cannot stand before the quote. */
    private static String quotedName(String name) {
        if (name.endsWith("\\")) {
            throw new IllegalArgumentException("The name of the part '" + Text.printable(name)
                    + "' ends in a backslash, which servers would take for an escape; rename the part");
        }
        return quoted(name);
    }

    /** Browsers leave a backslash single, but most servers read it as an escape and lose it, or the whole part. */
    private static String quotedFilename(String filename) {
        return quoted(filename.replace("\\", "\\\\"));
    }

    /** Escapes as the HTML standard does. */
    private static String quoted(String text) {
        return '"' + text.replace("\"", "%22").replace("\r", "%0D").replace("\n", "%0A") + '"';
    }

    Encoded finish() {
        pieces.add(RequestBody.of(((pieces.isEmpty() ? "--" : "\r\n--") + boundary + "--\r\n").getBytes(US_ASCII)));
        return new Encoded(this, type + "; boundary=" + boundary, HttpHeaders.EMPTY, null, streams);
    }

    @Override
    public long contentLength() {
        return pieces.stream().anyMatch(piece -> piece.contentLength() < 0)
                ? -1
                : pieces.stream().mapToLong(RequestBody::contentLength).sum();
    }

    @Override
    public boolean repeatable() {
        return pieces.stream().allMatch(RequestBody::repeatable);
    }

    @Override
    public void writeTo(OutputStream out) throws IOException {
        for (RequestBody piece : pieces) {
            piece.writeTo(out);
        }
    }
}
