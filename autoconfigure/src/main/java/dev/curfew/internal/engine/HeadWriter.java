package dev.curfew.internal.engine;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.IOException;
import java.io.OutputStream;
import java.util.Iterator;
import org.apache.hc.core5.http.ClassicHttpRequest;
import org.apache.hc.core5.http.Header;
import org.apache.hc.core5.http.io.HttpMessageWriter;
import org.apache.hc.core5.http.io.SessionOutputBuffer;

/**
 * Writes the head of a request in one piece. HttpClient's writer filters each character twice, which a token of a kilobyte
 * makes costly, and {@link dev.curfew.Request} has already refused or encoded all that it would replace.
 */
final class HeadWriter implements HttpMessageWriter<ClassicHttpRequest> {

    private final StringBuilder head = new StringBuilder();

    @Override
    public void write(ClassicHttpRequest request, SessionOutputBuffer buffer, OutputStream out) throws IOException {
        head.setLength(0);
        head.append(request.getMethod())
                .append(' ')
                .append(request.getRequestUri())
                .append(" HTTP/1.1\r\n");
        for (Iterator<Header> all = request.headerIterator(); all.hasNext(); ) {
            Header header = all.next();
            head.append(header.getName()).append(": ").append(header.getValue()).append("\r\n");
        }
        buffer.write(head.append("\r\n").toString().getBytes(ISO_8859_1), out);
    }
}
