package dev.curfew.internal.http;

import java.util.function.ToIntBiFunction;
import java.util.regex.MatchResult;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Finds secrets by their names, where masking everything would leave nothing to read. */
public final class Secrets {

    private static final Pattern SECRET_NAME = Pattern.compile(
            "(?i)pass|pwd|secret|token|key|auth(?!or(?!i[sz]))|credential|cookie|session|signature|assertion|verifier|jwt|otp|cvv|xsrf|csrf");
    private static final Pattern JSON_NAME = Pattern.compile("\"([^\"\\\\]*+)\"\\s*+:\\s*+");
    private static final Pattern FORM_PAIR = Pattern.compile("(?<![^&\\s?\"])([^=&\\s?\"]++)=[^&\\s\"]++");
    private static final Pattern XML_ELEMENT = Pattern.compile("<([\\w:.-]++)[^<>]*+(?<!/)>");
    private static final Pattern XML_ATTRIBUTE = Pattern.compile("(?<![^\\s&])([\\w:.-]++)\\s*+=\\s*+(?=[\"'])");
    private static final String QUOTED_MASK = '"' + Urls.MASK + '"';

    private Secrets() {}

    public static boolean isSecretName(String name) {
        return SECRET_NAME.matcher(name).find();
    }

    /** Masks a value that has run into its name, as one does in YAML when the colon has no space after it. */
    public static String maskName(String name) {
        return name.replaceFirst("(?s)([:=]).+", "$1" + Urls.MASK);
    }

    /** Masks the values of secret names in JSON, XML or a form, with all that is nested in them. The text may be cut off anywhere. */
    public static String maskBody(String body) {
        String masked = mask(body, JSON_NAME, QUOTED_MASK, (text, name) -> endOfValue(text, name.end()));
        masked = mask(masked, XML_ELEMENT, Urls.MASK, Secrets::endOfContent);
        masked = mask(masked, XML_ATTRIBUTE, QUOTED_MASK, Secrets::endOfAttribute);
        return FORM_PAIR
                .matcher(masked)
                .replaceAll(pair -> Matcher.quoteReplacement(
                        isSecretName(pair.group(1)) || pair.group(1).equals("code")
                                ? pair.group(1) + "=" + Urls.MASK
                                : pair.group()));
    }

    /** {@code names} matches up to the start of a value, with its name as the first group. */
    private static String mask(
            String text, Pattern names, String mask, ToIntBiFunction<String, MatchResult> endOfValue) {
        StringBuilder out = new StringBuilder();
        Matcher name = names.matcher(text);
        int copied = 0;
        for (int from = 0; name.find(from); from = Math.max(copied, name.end())) {
            if (isSecretName(name.group(1))) {
                out.append(text, copied, name.end()).append(mask);
                copied = endOfValue.applyAsInt(text, name);
            }
        }
        return out.append(text, copied, text.length()).toString();
    }

    private static int endOfContent(String xml, MatchResult startTag) {
        int endTag = xml.indexOf("</" + startTag.group(1) + ">", startTag.end());
        return endTag < 0 ? xml.length() : endTag;
    }

    private static int endOfAttribute(String xml, MatchResult name) {
        int quote = xml.indexOf(xml.charAt(name.end()), name.end() + 1);
        return quote < 0 ? xml.length() : quote + 1;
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
