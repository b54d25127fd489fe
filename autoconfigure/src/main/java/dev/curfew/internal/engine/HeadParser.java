package dev.curfew.internal.engine;

import dev.curfew.internal.http.Streams;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import org.apache.hc.core5.http.ClassicHttpResponse;
import org.apache.hc.core5.http.Header;
import org.apache.hc.core5.http.HttpException;
import org.apache.hc.core5.http.MessageConstraintException;
import org.apache.hc.core5.http.ParseException;
import org.apache.hc.core5.http.config.Http1Config;
import org.apache.hc.core5.http.impl.io.DefaultHttpResponseParser;
import org.apache.hc.core5.http.io.HttpMessageParser;
import org.apache.hc.core5.http.io.SessionInputBuffer;
import org.apache.hc.core5.http.message.BasicHeader;
import org.apache.hc.core5.http.message.LazyLaxLineParser;
import org.apache.hc.core5.http.message.StatusLine;
import org.apache.hc.core5.util.CharArrayBuffer;
import org.jspecify.annotations.Nullable;

/** Reads the heads of one connection's responses with HttpClient's parser. */
final class HeadParser implements HttpMessageParser<ClassicHttpResponse> {

    /** A server may report its progress as one header after another, for minutes. */
    private static final int MAX_HEADERS = 5000;

    private static final int MAX_BYTES = 1 << 20;

    private final DefaultHttpResponseParser parser;
    private @Nullable SessionInputBuffer buffer;
    private long bytesRead;
    private long bytesOfEarlierHeads;

    HeadParser(Http1Config config) {
        parser = new DefaultHttpResponseParser(
                // The parser fails when it reaches its count.
                Http1Config.copy(config).setMaxHeaderCount(MAX_HEADERS + 1).build(), new Lines(), null);
    }

    @Override
    public ClassicHttpResponse parse(SessionInputBuffer buffer, InputStream in) throws IOException, HttpException {
        this.buffer = buffer;
        ClassicHttpResponse head = parser.parse(buffer, new Streams.Input(in) {
            @Override
            public int read(byte[] bytes, int offset, int length) throws IOException {
                if (bytesRead - bytesOfEarlierHeads >= MAX_BYTES) {
                    throw new MessageConstraintException("Maximum head size of 1 MB exceeded");
                }
                int read = source.read(bytes, offset, length);
                if (read < 0) {
                    // The parser would take it for the end of the headers, and a cut answer would look whole.
                    throw new EOFException("the server closed the connection");
                }
                bytesRead += read;
                return read;
            }
        });
        bytesOfEarlierHeads = bytesRead;
        return head;
    }

    long bytesRead() {
        return bytesRead;
    }

    /** The bytes that have arrived and have not been read. */
    int buffered() {
        return buffer == null ? 0 : buffer.length();
    }

    private static final class Lines extends LazyLaxLineParser {

        private String lastLine = "";
        private @Nullable StatusLine lastStatus;

        /** Most answers on a connection begin as the one before did, and the line takes as long to parse as the rest. */
        @Override
        public StatusLine parseStatusLine(CharArrayBuffer buffer) throws ParseException {
            String line = buffer.toString();
            if (lastStatus == null || !line.equals(lastLine)) {
                try {
                    lastStatus = super.parseStatusLine(buffer);
                } catch (IllegalArgumentException e) {
                    throw new ParseException("Invalid status line: " + e.getMessage());
                }
                lastLine = line;
            }
            return lastStatus;
        }

        /** Browsers skip a line that is no header. This one has no name, and is dropped later. */
        @Override
        public Header parseHeader(CharArrayBuffer line) throws ParseException {
            return line.indexOf(':') > 0 ? super.parseHeader(line) : new BasicHeader("", "");
        }
    }
}
