package dev.curfew.internal.body;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.curfew.RequestBody;
import dev.curfew.internal.http.HeaderRules;
import java.io.IOException;
import java.io.OutputStream;
import java.security.SecureRandom;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpHeaders;
import org.springframework.http.MediaType;

/** A multipart body as a browser writes it. Its files stream, and its length is known if theirs are. */
final class Multipart implements RequestBody {

    private static final SecureRandom RANDOM = new SecureRandom();

    private final String boundary = "----CurfewBoundary" + HexFormat.of().toHexDigits(RANDOM.nextLong())
            + HexFormat.of().toHexDigits(RANDOM.nextInt());
    private final List<RequestBody> pieces = new ArrayList<>();
    private final List<OneShot> streams = new ArrayList<>();

    void addText(String name, String value) {
        add(name, null, HttpHeaders.EMPTY, RequestBody.of(value.getBytes(UTF_8)));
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
                .append(quoted(name));
        if (filename != null) {
            head.append("; filename=").append(quoted(filename));
        }
        headers.forEach((header, values) -> values.forEach(value -> {
            HeaderRules.check(header, value);
            head.append("\r\n").append(header).append(": ").append(value);
        }));
        pieces.add(RequestBody.of(head.append("\r\n\r\n").toString().getBytes(UTF_8)));
        pieces.add(content);
    }

    /** Escapes as the HTML standard does. */
    private static String quoted(String text) {
        return '"' + text.replace("\"", "%22").replace("\r", "%0D").replace("\n", "%0A") + '"';
    }

    /** Ends the body. A hand-set multipart type keeps its subtype and parameters, but not a boundary. */
    Encoded finish(@Nullable String handSetType) {
        pieces.add(RequestBody.of(((pieces.isEmpty() ? "--" : "\r\n--") + boundary + "--\r\n").getBytes(UTF_8)));
        String type = handSetType == null
                ? MediaType.MULTIPART_FORM_DATA_VALUE
                : handSetType.replaceAll("(?i);\\s*boundary=(\"[^\"]*\"|[^;]*)", "");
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
