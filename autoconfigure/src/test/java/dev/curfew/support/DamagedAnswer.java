package dev.curfew.support;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import com.github.luben.zstd.Zstd;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.util.List;
import java.util.Random;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.zip.DeflaterOutputStream;
import java.util.zip.GZIPOutputStream;

/** Makes a sound HTTP response from a seed, and spoils its JSON, its coded body or the whole message. */
public final class DamagedAnswer {

    /** Where every redirect leads. */
    public static final String NEXT = "/next";

    /** Stands for the start of a redirect until the damage is done, so that no damage can lead to another host. */
    private static final String REDIRECT = "\u2192";

    private static final String JSON = "{\"id\":7,\"title\":\"Dune\",\"code\":0,\"message\":1,\"data\":{\"id\":7}}";
    private static final String DATE = "Mon, 28 Feb 2028 23:59:59 GMT";
    private static final List<String> STATUSES = List.of("200", "200", "200", "204", "304", "302", "404", "503");
    private static final List<String> TYPES = List.of(
            "application/json",
            "application/json; charset=UTF-8",
            "application/problem+json; charset=ISO-8859-1",
            "application/x-www-form-urlencoded",
            "application/xml",
            "multipart/form-data; boundary=1",
            "text/plain; charset=ISO-2022-CN");
    private static final List<String> HEADERS = List.of(
            "Cache-Control: max-age=0, stale-if-error=60",
            "Cache-Control: max-age=60, stale-while-revalidate=60, no-cache=\"Age\"",
            "ETag: \"v1\"",
            "Age: 1",
            "Vary: Accept",
            "Date: " + DATE,
            "Expires: " + DATE,
            "Last-Modified: " + DATE,
            "Retry-After: 1",
            "Retry-After: " + DATE,
            "Keep-Alive: timeout=5, max=9",
            "Connection: keep-alive",
            "Set-Cookie: a=1; Path=/; Max-Age=60; Domain=127.0.0.1",
            "Set-Cookie: XSRF-TOKEN=%41; Expires=" + DATE,
            "Content-Disposition: attachment; filename*=UTF-8''%41",
            REDIRECT + "/a?b=%20");
    private static final List<String> NUMBERS = List.of(
            "", "0", "-1", "31", "61", "9999", "1.5", "1e9999999999", "1e-99999", "2147483648", "9223372036854775807");
    private static final String JUNK = "\0\177\205\351\r\n \t\",;=:%*\\{[]./@#?";
    private static final Pattern NUMBER = Pattern.compile("\\d+");

    private final Random random;

    private DamagedAnswer(long seed) {
        this.random = new Random(seed * 2654435761L); // near seeds would begin alike
    }

    /** The response, with a character for each byte. */
    public static String of(long seed) throws IOException {
        return new DamagedAnswer(seed).make();
    }

    /** A redirect that may lead to any host, so give it only to a client whose proxy is the test's own server. */
    public static String redirect(long seed) {
        DamagedAnswer answer = new DamagedAnswer(seed);
        String location = answer.pick(List.of("http://", "https://", "//", "HTTP://u:1@", "", "../"))
                + answer.pick(List.of("a1.test", "a_1.test.:80", "127.0.0.1:1", "[::1]", "[::1%251]", "%41.test", "-1"))
                + answer.pick(List.of("", "/1", "//1/../%41?b=1#c", "?1"));
        return "HTTP/1.1 302 X\r\nContent-Length: 0\r\nLocation: " + answer.spoil(location + " ") + "\r\n\r\n";
    }

    private String make() throws IOException {
        int layer = random.nextInt(5);
        String coding = pick(List.of("identity", "identity", "identity", "gzip", "deflate", "zstd", "br"));
        String body = encode(layer == 0 ? spoil(JSON) : JSON, coding);
        body = layer == 1 ? spoil(body) : body;
        StringBuilder text = new StringBuilder("HTTP/1.1 " + pick(STATUSES) + " X\r\nContent-Type: " + pick(TYPES)
                + "\r\nContent-Encoding: " + coding + "\r\n");
        HEADERS.stream().filter(header -> random.nextInt(3) == 0).forEach(header -> text.append(header + "\r\n"));
        text.append(
                random.nextBoolean()
                        ? "Content-Length: " + body.length() + "\r\n\r\n" + body
                        : "Transfer-Encoding: chunked\r\n\r\n%x\r\n%s\r\n0\r\n\r\n".formatted(body.length(), body));
        return (layer > 1 ? spoil(text.toString()) : text.toString()).replace(REDIRECT, "Location: " + NEXT);
    }

    private String spoil(String sound) {
        StringBuilder text = new StringBuilder(sound);
        for (int left = 1 + random.nextInt(3); left > 0; left--) {
            List<MatchResult> numbers = NUMBER.matcher(text).results().toList();
            if (!numbers.isEmpty() && random.nextBoolean()) {
                MatchResult number = pick(numbers);
                text.replace(number.start(), number.end(), pick(NUMBERS));
            } else {
                int at = random.nextInt(text.length() + 1);
                int junk = random.nextInt(JUNK.length());
                text.replace(at, at + random.nextInt(3), JUNK.substring(junk, junk + random.nextInt(2)));
            }
        }
        return text.toString();
    }

    private <T> T pick(List<T> all) {
        return all.get(random.nextInt(all.size()));
    }

    private static String encode(String text, String coding) throws IOException {
        byte[] plain = text.getBytes(ISO_8859_1);
        ByteArrayOutputStream coded = new ByteArrayOutputStream();
        try (OutputStream out = switch (coding) {
            case "gzip" -> new GZIPOutputStream(coded);
            case "deflate" -> new DeflaterOutputStream(coded);
            default -> coded;
        }) {
            out.write(coding.equals("zstd") ? Zstd.compress(plain) : coding.equals("br") ? brotli(plain) : plain);
        }
        return coded.toString(ISO_8859_1);
    }

    /** One uncompressed block and an empty last one (RFC 7932, section 9.2), since the library only decodes. */
    public static byte[] brotli(byte[] plain) {
        int head = ((plain.length - 1) << 4) | (1 << 20);
        ByteArrayOutputStream out = new ByteArrayOutputStream();
        out.writeBytes(new byte[] {(byte) head, (byte) (head >> 8), (byte) (head >> 16)});
        out.writeBytes(plain);
        out.write(3);
        return out.toByteArray();
    }
}
