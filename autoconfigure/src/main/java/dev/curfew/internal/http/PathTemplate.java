package dev.curfew.internal.http;

import java.util.Map;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Fills the placeholders of a path: {@code {name}} with one segment, and {@code {*name}} with any number. Braces around
 * anything else, such as JSON, are plain text.
 */
public final class PathTemplate {

    private static final boolean[] IN_NAME = Percent.alphanumericsAnd("_-.");

    private static final String SYNTAX = " A placeholder is {name}, or {*name} for a value with slashes.";

    /** The start of an RFC 6570 expression, or of a variable with a pattern: its operator, if any, and its name. */
    private static final Pattern OTHER_SYNTAX = Pattern.compile("\\{([+#/;?&]?)([\\w.-]++)[}:,*]");

    private PathTemplate() {}

    /**
     * Returns the template with each variable encoded in its place.
     *
     * @param variables in order, or a single map by name
     * @param format turns a variable into text
     */
    public static String expand(String template, @Nullable Object[] variables, Function<Object, String> format) {
        Map<?, ?> named = variables.length == 1 && variables[0] instanceof Map<?, ?> map ? map : null;
        StringBuilder out = new StringBuilder(template.length() + 16);
        int used = 0;
        int copied = 0;
        for (int open = template.indexOf('{'); open >= 0; open = template.indexOf('{', open + 1)) {
            boolean spans = template.startsWith("*", open + 1);
            int close = endOfName(template, open + (spans ? 2 : 1));
            if (close < 0) {
                if (named != null) {
                    refuseOtherSyntax(template, open, named);
                }
                continue;
            }
            String name = template.substring(open + 1, close);
            Object value = named != null
                    ? named.get(spans ? name.substring(1) : name)
                    : used < variables.length ? variables[used] : null;
            if (value == null) {
                throw mistake(template, "has no value for {" + name + "}");
            }
            used++;
            out.append(template, copied, open);
            copied = close + 1;
            if (spans) {
                appendSegments(template, name, format.apply(value), out, copied);
            } else {
                checkSegment(template, name, out.append(Percent.encode(format.apply(value))), copied);
            }
        }
        if (named == null && used < variables.length) {
            throw mistake(
                    template,
                    "has " + used + " placeholders, but " + variables.length + " variables were given." + SYNTAX);
        }
        return used == 0
                ? template
                : out.append(template, copied, template.length()).toString();
    }

    /** A map may hold spare values, so no count gives this mistake away. In a query, {@code {a:1}} is loose JSON. */
    private static void refuseOtherSyntax(String template, int open, Map<?, ?> named) {
        Matcher other = OTHER_SYNTAX.matcher(template).region(open, template.length());
        if (!other.lookingAt() || (other.group(1).isEmpty() && template.lastIndexOf('?', open) >= 0)) {
            return;
        }
        String name = other.group(2);
        if (named.containsKey(name) && !template.contains("{" + name + "}")) {
            throw mistake(template, "has the variable '" + name + "' in a form that is not filled." + SYNTAX);
        }
    }

    private static int endOfName(String template, int start) {
        int end = start;
        while (end < template.length() && template.charAt(end) < IN_NAME.length && IN_NAME[template.charAt(end)]) {
            end++;
        }
        return end > start && template.startsWith("}", end) ? end : -1;
    }

    /** One leading slash is dropped, since that is how a controller's {@code {*name}} gives the value. */
    private static void appendSegments(String template, String name, String value, StringBuilder out, int next) {
        if (out.indexOf("?") >= 0 || out.lastIndexOf("/") != out.length() - 1) {
            throw mistake(template, "can have {" + name + "} only at the start of a segment, before any query");
        }
        String[] segments = value.substring(value.startsWith("/") ? 1 : 0).split("/", -1);
        int last = segments.length - 1;
        for (int i = 0; i < last; i++) {
            checkSegment(template, name, out.append(Percent.encode(segments[i])), template.length());
            out.append('/');
        }
        boolean pathEnds = next == template.length() || "?#".indexOf(template.charAt(next)) >= 0;
        boolean trailingSlash = last > 0 && segments[last].isEmpty() && pathEnds;
        if (!trailingSlash) {
            checkSegment(template, name, out.append(Percent.encode(segments[last])), next);
        }
    }

    /** A server reads an empty or dot segment as another resource, however it is encoded. */
    private static void checkSegment(String template, String name, StringBuilder out, int next) {
        int end = next;
        while (end < template.length() && "/?#".indexOf(template.charAt(end)) < 0) {
            end++;
        }
        String segment = out.substring(out.lastIndexOf("/") + 1) + template.substring(next, end);
        if ((segment.isEmpty() || segment.equals(".") || segment.equals("..")) && out.indexOf("?") < 0) {
            throw mistake(
                    template,
                    "would name another resource, because {" + name + "} makes the segment '" + segment + "'");
        }
    }

    private static IllegalArgumentException mistake(String template, String problem) {
        return new IllegalArgumentException("The path '" + Urls.mask(template) + "' " + problem);
    }
}
