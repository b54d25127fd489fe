package dev.curfew.support;

import static dev.curfew.support.Waits.pause;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import java.io.ByteArrayOutputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.net.Socket;
import java.net.URLDecoder;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Collectors;
import org.springframework.util.StreamUtils;

/** One request as a {@link Server} received it, and the means to answer it. */
public final class Conversation {

    private final Socket socket;
    private final InputStream in;
    private final String[] line;
    private final List<String> headerLines = new ArrayList<>();
    private volatile byte[] body;
    int number;

    private Conversation(Socket socket, InputStream in, String line) {
        this.socket = socket;
        this.in = in;
        this.line = line.split(" ", 3);
    }

    static Conversation read(Socket socket, InputStream in) throws IOException {
        in.mark(1);
        if (in.read() < 0) {
            return null;
        }
        in.reset();
        Conversation request = new Conversation(socket, in, line(in));
        for (String header = line(in); !header.isEmpty(); header = line(in)) {
            request.headerLines.add(header);
        }
        return request;
    }

    private static String line(InputStream in) throws IOException {
        StringBuilder line = new StringBuilder();
        for (int c = in.read(); c != '\n'; c = in.read()) {
            if (c < 0) {
                throw new EOFException();
            }
            line.append((char) c);
        }
        return line.toString().strip();
    }

    /** One for the server's first request. */
    public int number() {
        return number;
    }

    public String method() {
        return line[0];
    }

    public String target() {
        return line[1];
    }

    public String decodedTarget() {
        return URLDecoder.decode(target(), UTF_8);
    }

    public List<String> headerLines() {
        return headerLines;
    }

    /** All the values of a header joined by a bar, so that a doubled one shows, or null. */
    public String header(String name) {
        return headerLines.stream()
                .filter(each -> each.regionMatches(true, 0, name + ":", 0, name.length() + 1))
                .map(each -> each.substring(name.length() + 1).strip())
                .reduce((a, b) -> a + "|" + b)
                .orElse(null);
    }

    public Socket socket() {
        return socket;
    }

    /** Whether the whole body has been read. */
    public boolean isWhole() {
        return body != null;
    }

    public byte[] body() {
        if (body == null) {
            ByteArrayOutputStream all = new ByteArrayOutputStream();
            copyBody(all);
            body = all.toByteArray();
        }
        return body;
    }

    public String text() {
        return new String(body(), UTF_8);
    }

    /** Reads the body without keeping it. */
    public void streamBody(OutputStream out) {
        copyBody(out);
        body = new byte[0];
    }

    private void copyBody(OutputStream out) {
        try {
            if (header("Transfer-Encoding") == null) {
                copy(Long.parseLong(requireNonNullElse(header("Content-Length"), "0")), out);
                return;
            }
            for (long size = -1; size != 0; line(in)) {
                size = Long.parseLong(line(in), 16);
                copy(size, out);
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private void copy(long count, OutputStream out) throws IOException {
        if (count > 0 && StreamUtils.copyRange(in, out, 0, count - 1) < count) {
            throw new EOFException();
        }
    }

    public void reply(int status, String text, String... headers) throws IOException {
        reply(status, text.getBytes(UTF_8), headers);
    }

    public void reply(int status, byte[] content, String... headers) throws IOException {
        body();
        ByteArrayOutputStream all = new ByteArrayOutputStream();
        all.write(("HTTP/1.1 " + status + " X\r\nContent-Length: " + content.length + "\r\n" + lines(headers))
                .getBytes(UTF_8));
        all.write(method().equals("HEAD") ? new byte[0] : content);
        socket.getOutputStream().write(all.toByteArray());
    }

    /** Answers with text that a cache must ask about each time, and with a 304 when it does. */
    public void replyUnlessKnown(String text, String... headers) throws IOException {
        boolean known = header("If-None-Match") != null;
        write("HTTP/1.1 " + (known ? "304 X" : "200 X\r\nContent-Length: " + text.length())
                + "\r\nETag: \"v1\"\r\nCache-Control: max-age=0\r\n" + lines(headers) + (known ? "" : text));
    }

    public void json(String json) throws IOException {
        reply(200, json, "Content-Type: application/json");
    }

    public void write(String raw) throws IOException {
        socket.getOutputStream().write(raw.getBytes(ISO_8859_1));
    }

    /** Begins a chunked answer. */
    public void head(int status, String... headers) throws IOException {
        write("HTTP/1.1 " + status + " X\r\nTransfer-Encoding: chunked\r\n" + lines(headers));
    }

    /** An empty chunk ends the body. */
    public void chunk(String bytes) throws IOException {
        write(Integer.toHexString(bytes.length()) + "\r\n" + bytes + "\r\n");
    }

    /** Writes a piece again and again, until the client goes. */
    public void repeat(String piece, long everyMillis) throws IOException {
        while (true) {
            write(piece);
            if (everyMillis > 0) { // even a sleep of zero gives the core away, for long on a busy machine
                pause(everyMillis);
            }
        }
    }

    public void endless(int status, long everyMillis, String... headers) throws IOException {
        head(status, headers);
        repeat(everyMillis == 0 ? "1000\r\n" + "x".repeat(0x1000) + "\r\n" : "1\r\nx\r\n", everyMillis);
    }

    /** Says nothing until the client goes. */
    public void hang() throws IOException {
        in.transferTo(OutputStream.nullOutputStream());
    }

    public void reset() throws IOException {
        socket.setSoLinger(true, 0);
        socket.close();
    }

    private static String lines(String... headers) {
        return Arrays.stream(headers).map(header -> header + "\r\n").collect(Collectors.joining()) + "\r\n";
    }
}
