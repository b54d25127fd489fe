package dev.curfew.internal.http;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.HexFormat;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpHeaders;

/** Turns bodies into text, and makes text safe for a log line. */
public final class Text {

    private static final Pattern CHARSET = Pattern.compile("(?i)[;,]\\s*charset\\s*=\\s*[\"']?([^\\s;,\"']+)");
    private static final Charset WINDOWS_1252 = Charset.forName("windows-1252");

    private Text() {}

    /** The charset that a content type names, or UTF-8 if it names none that Java knows. */
    public static Charset charsetOf(@Nullable String contentType) {
        Matcher matcher = CHARSET.matcher(contentType == null ? "" : contentType);
        try {
            return matcher.find() ? Charset.forName(matcher.group(1)) : UTF_8;
        } catch (IllegalArgumentException e) {
            return UTF_8;
        }
    }

    /** The content type with UTF-8 in place of the charset that it names. */
    public static String inUtf8(String contentType) {
        Matcher matcher = CHARSET.matcher(contentType);
        return matcher.find()
                ? contentType.substring(0, matcher.start(1)) + UTF_8 + contentType.substring(matcher.end(1))
                : contentType;
    }

    /** False too for a charset that Java reads but cannot write, such as ISO-2022-CN. */
    public static boolean canHold(Charset charset, String text) {
        return charset.equals(UTF_8)
                || (charset.canEncode() && charset.newEncoder().canEncode(text));
    }

    /** Decodes, and refuses bytes that are not text in the body's charset. */
    public static String decode(byte[] body, HttpHeaders headers) throws CharacterCodingException {
        Charset charset = charsetOf(body, headers);
        String text = decodeLeniently(body, charset);
        if (text.indexOf('\uFFFD') < 0) {
            return text;
        }
        return withoutMark(charset.newDecoder().decode(ByteBuffer.wrap(body)).toString());
    }

    /** Encodes, and refuses text that the charset cannot hold where {@code getBytes} would write a question mark. */
    public static byte[] encode(CharSequence text, Charset charset) {
        String string = text.toString();
        if (canHold(charset, string)) {
            return string.getBytes(charset);
        }
        throw new IllegalArgumentException(
                "The body has characters that " + charset + " lacks; set a Content-Type with charset=UTF-8");
    }

    /** Decodes, with U+FFFD for what is not text. */
    public static String decodeLeniently(byte[] body, HttpHeaders headers) {
        return decodeLeniently(body, charsetOf(body, headers));
    }

    private static String decodeLeniently(byte[] body, Charset charset) {
        String text = new String(body, charset);
        if (!charset.equals(WINDOWS_1252) || text.indexOf('\uFFFD') < 0) {
            return withoutMark(text);
        }
        // Java's windows-1252 lacks five bytes, which a browser reads as Latin-1 does.
        char[] chars = text.toCharArray();
        for (int i = 0; i < chars.length; i++) {
            if (chars[i] == '\uFFFD') {
                chars[i] = (char) (body[i] & 0xff);
            }
        }
        return new String(chars);
    }

    /** As in a browser: a byte-order mark beats the label, and Latin-1 means windows-1252. */
    private static Charset charsetOf(byte[] body, HttpHeaders headers) {
        int start = body.length < 2 ? 0 : ((body[0] & 0xff) << 8) | (body[1] & 0xff);
        if (start == 0xFEFF || start == 0xFFFE) {
            return StandardCharsets.UTF_16;
        }
        Charset declared = charsetOf(headers.getFirst(HttpHeaders.CONTENT_TYPE));
        if (declared.equals(US_ASCII) || (start == 0xEFBB && body.length > 2 && body[2] == (byte) 0xBF)) {
            return UTF_8;
        }
        return declared.equals(ISO_8859_1) ? WINDOWS_1252 : declared;
    }

    private static String withoutMark(String text) {
        return text.startsWith("\uFEFF") ? text.substring(1) : text;
    }

    /** Reads text as the UTF-8 that it was, if it was taken for Latin-1. Real Latin-1 is next to never valid UTF-8. */
    public static String repairLatin1(String text) {
        try {
            return text.chars().anyMatch(c -> c > 0xff)
                    ? text
                    : UTF_8.newDecoder()
                            .decode(ByteBuffer.wrap(text.getBytes(ISO_8859_1)))
                            .toString();
        } catch (CharacterCodingException e) {
            return text;
        }
    }

    /** Escapes whatever could break a log line or steer a terminal. */
    public static String printable(String text) {
        StringBuilder out = new StringBuilder(text.length());
        for (int i = 0; i < text.length(); i++) {
            char c = text.charAt(i);
            if (c == '\n' || c == '\r') {
                out.append(c == '\n' ? "\\n" : "\\r");
            } else if (Character.isISOControl(c) || (c >= 0x2028 && c <= 0x202E) || (c >= 0x2066 && c <= 0x2069)) {
                out.append("\\u").append(HexFormat.of().toHexDigits(c));
            } else {
                out.append(c);
            }
        }
        return out.toString();
    }

    /** A name for some values that does not reveal them. */
    public static String fingerprint(List<String> values) {
        try {
            MessageDigest digest = MessageDigest.getInstance("SHA-256");
            values.forEach(value -> digest.update((value.length() + ":" + value).getBytes(UTF_8)));
            return HexFormat.of().formatHex(digest.digest(), 0, 16);
        } catch (NoSuchAlgorithmException e) {
            throw new IllegalStateException("Every Java platform has SHA-256", e);
        }
    }
}
