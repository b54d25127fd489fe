package dev.curfew.internal.http;

import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Finds secrets by their names, where masking everything would leave nothing to read. */
public final class Secrets {

    private static final Pattern SECRET_NAME = Pattern.compile(
            "(?i)pass|pwd|secret|token|key|auth(?!or(?!i[sz]))|credential|cookie|session|signature|assertion|verifier|jwt|otp|cvv|xsrf|csrf");
    private static final Pattern JSON_NAME = Pattern.compile("\"([^\"\\\\]*+)\"\\s*+:\\s*+");
    private static final Pattern FORM_PAIR = Pattern.compile("(?<![^&\\s?\"])([^=&\\s?\"]++)=[^&\\s\"]*+");

    private static final Pattern XML_ELEMENT = Pattern.compile("(<([\\w:.-]++)[^<>]*+>)(?:<!\\[CDATA\\[)?[^<]++");

    private Secrets() {}

    public static boolean isSecretName(String name) {
        return SECRET_NAME.matcher(name).find();
    }

    /** Masks the values of secret names in JSON, XML elements or a form. The text may be cut off anywhere. */
    public static String maskBody(String body) {
        StringBuilder out = new StringBuilder();
        Matcher name = JSON_NAME.matcher(body);
        int copied = 0;
        for (int from = 0; name.find(from); from = Math.max(copied, name.end())) {
            if (isSecretName(name.group(1))) {
                out.append(body, copied, name.end())
                        .append('"')
                        .append(Urls.MASK)
                        .append('"');
                copied = endOfValue(body, name.end());
            }
        }
        String masked = XML_ELEMENT
                .matcher(out.append(body, copied, body.length()))
                .replaceAll(element -> isSecretName(element.group(2)) ? "$1" + Urls.MASK : "$0");
        return FORM_PAIR
                .matcher(masked)
                .replaceAll(pair -> Matcher.quoteReplacement(
                        isSecretName(pair.group(1)) || pair.group(1).equals("code")
                                ? pair.group(1) + "=" + Urls.MASK
                                : pair.group()));
    }

    private static int endOfValue(String json, int start) {
        int depth = 0;
        boolean quoted = false;
        for (int i = start; i < json.length(); i++) {
            char c = json.charAt(i);
            if (quoted && c == '\\') {
                i++;
            } else if (c == '"') {
                quoted = !quoted;
            } else if (!quoted && (c == '{' || c == '[')) {
                depth++;
            } else if (!quoted && (c == ',' || c == '}' || c == ']')) {
                if (depth == 0) {
                    return i;
                }
                depth -= c == ',' ? 0 : 1;
            }
        }
        return json.length();
    }
}
