package dev.curfew.internal.http;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.net.URLDecoder;
import java.nio.charset.Charset;
import java.util.HexFormat;
import org.springframework.web.util.UriUtils;

/** Percent-encoding, in UTF-8 unless a charset is given. */
public final class Percent {

    private static final boolean[] UNRESERVED = alphanumericsAnd("-._~");
    private static final boolean[] IN_PATH = alphanumericsAnd("-._~!$&'()*+,;=:@/");
    private static final boolean[] IN_QUERY = alphanumericsAnd("-._~!$&'()*+,;=:@/?");
    private static final HexFormat HEX = HexFormat.of().withUpperCase();

    private Percent() {}

    static boolean[] alphanumericsAnd(String others) {
        boolean[] table = new boolean[128];
        for (char c = 0; c < table.length; c++) {
            table[c] = Character.isLetterOrDigit(c) || others.indexOf(c) >= 0;
        }
        return table;
    }

    /** Encodes a value so that nothing in it has a meaning in a URL. */
    public static String encode(String value) {
        return encode(value, UNRESERVED, false);
    }

    /** The same in any charset, for a form that declares one. */
    public static String encode(String value, Charset charset) {
        if (charset.equals(UTF_8)) {
            return encode(value);
        }
        return UriUtils.encode(new String(Text.encode(value, charset), ISO_8859_1), ISO_8859_1);
    }

    /** Encodes only what a path cannot hold. Escapes that are already there stay. */
    static String repairPath(String path) {
        return encode(path, IN_PATH, true);
    }

    /** Encodes only what a query cannot hold. Escapes that are already there stay. */
    static String repairQuery(String query) {
        return encode(query, IN_QUERY, true);
    }

    /** Decodes escapes; a stray percent sign stays as it is, and so does a plus. */
    public static String decode(String text) {
        return URLDecoder.decode(encode(text, UNRESERVED, true), UTF_8);
    }

    private static String encode(String text, boolean[] allowed, boolean keepEscapes) {
        StringBuilder out = null;
        for (int i = 0; i < text.length(); ) {
            int c = text.codePointAt(i);
            if ((c < allowed.length && allowed[c]) || (keepEscapes && isEscape(text, i))) {
                if (out != null) {
                    out.append((char) c);
                }
            } else {
                if (Character.getType(c) == Character.SURROGATE) {
                    throw new IllegalArgumentException(
                            "Text for a URL or form has half a surrogate pair at index " + i);
                }
                if (out == null) {
                    out = new StringBuilder(text.length() + 16).append(text, 0, i);
                }
                for (byte b : Character.toString(c).getBytes(UTF_8)) {
                    out.append('%').append(HEX.toHighHexDigit(b)).append(HEX.toLowHexDigit(b));
                }
            }
            i += Character.charCount(c);
        }
        return out == null ? text : out.toString();
    }

    private static boolean isEscape(String text, int i) {
        return text.charAt(i) == '%'
                && i + 2 < text.length()
                && HexFormat.isHexDigit(text.charAt(i + 1))
                && HexFormat.isHexDigit(text.charAt(i + 2));
    }
}
