package dev.curfew.internal.settings;

import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Matches written keys to the {@link Shape}. Boot's relaxed binding would drop unknown keys, strip characters from header
 * and query names, and read {@code ORDER_API} as a second client.
 */
final class Keys {

    private static final Pattern INDEX = Pattern.compile("\\[(\\d{1,6})]");

    /** A proper path, and the position if the key names one element of a list. */
    record Key(List<String> path, int index) {}

    private final Map<List<String>, Map<String, String>> spellings = new HashMap<>();

    /**
     * Reads a key such as {@code clients.a.headers.X-Id}, whose first part is a child of {@code path}.
     *
     * @throws IllegalArgumentException with the mend, if there is no such key
     */
    Key dotted(List<String> path, String rest) {
        Shape shape = Shape.ROOT.at(path);
        if (rest.isEmpty()) {
            return new Key(path, -1);
        }
        if (shape.isLeaf()) {
            Matcher index = INDEX.matcher(rest);
            if (shape.kind() == Shape.Kind.LIST && index.matches()) {
                return new Key(path, Integer.parseInt(index.group(1)));
            }
            throw new IllegalArgumentException(path.getLast()
                    + (shape.kind() == Shape.Kind.LIST ? " takes a list of values" : " takes one value")
                    + ", and has no keys under it.");
        }
        boolean bracketed = rest.startsWith("[");
        String text = rest.startsWith(".") ? rest.substring(1) : rest;
        if (shape.isTextMap()) {
            if (bracketed && text.endsWith("]") && !INDEX.matcher(text).matches()) {
                return new Key(enter(path, text.substring(1, text.length() - 1), false), -1);
            }
            if (INDEX.matcher(text).find()) {
                throw new IllegalArgumentException(
                        "this map takes names with one value each, not a list. If the name really is " + text
                                + ", write it as \"[" + text + "]\".");
            }
            return new Key(enter(path, text, false), -1);
        }
        int end = bracketed ? text.indexOf(']') + 1 : text.replace('[', '.').indexOf('.');
        end = end <= 0 ? text.length() : end;
        String written = bracketed ? text.substring(1, Math.max(1, end - 1)) : text.substring(0, end);
        if (shape.kind() == Shape.Kind.MAP) {
            if (written.isBlank() || INDEX.matcher(text).lookingAt()) {
                throw new IllegalArgumentException(path.getLast() + " is a map by name, not a list.");
            }
            return dotted(enter(path, written, true), text.substring(end));
        }
        String key = shape.keyFor(written);
        if (key == null) {
            throw unknown(shape, written);
        }
        return dotted(append(path, key), text.substring(end));
    }

    /** Reads the words of an environment variable's name after {@code CURFEW}. */
    Key variable(List<String> words) {
        Key key = variable(List.of(), words);
        if (key == null) {
            // The client's name may take any number of words, so suggest from the end.
            int name = words.getFirst().equals("CLIENTS")
                    ? knownWords(List.of("clients"), words.subList(1, words.size()))
                    : 0;
            throw unknown(
                    Shape.CLIENT,
                    String.join(
                            "-",
                            words.subList(
                                    Math.min(
                                            words.size(),
                                            1 + Math.max(name, words.getFirst().equals("CLIENTS") ? 1 : 0)),
                                    words.size())));
        }
        List<String> path = List.of();
        for (String part : key.path()) {
            path = Shape.ROOT.at(path).kind() == Shape.Kind.MAP ? enter(path, part, true) : append(path, part);
        }
        return new Key(path, key.index());
    }

    private @Nullable Key variable(List<String> path, List<String> words) {
        Shape shape = Shape.ROOT.at(path);
        if (shape.isLeaf()) {
            boolean indexed = shape.kind() == Shape.Kind.LIST
                    && words.size() == 1
                    && words.getFirst().matches("\\d{1,6}");
            return words.isEmpty()
                    ? new Key(path, -1)
                    : indexed ? new Key(path, Integer.parseInt(words.getFirst())) : null;
        }
        if (shape.isTextMap()) {
            String name = String.join(shape.isHeaderMap() ? "-" : "_", words).toLowerCase(Locale.ROOT);
            return words.isEmpty() ? null : new Key(append(path, name), -1);
        }
        // A name that is already known wins, so that a mistake after it is an error and not another client.
        int known = shape.kind() == Shape.Kind.MAP ? knownWords(path, words) : 0;
        for (int count = Math.max(1, known); count <= words.size(); count++) {
            String written = String.join("-", words.subList(0, count)).toLowerCase(Locale.ROOT);
            String part = shape.kind() == Shape.Kind.MAP ? written : shape.keyFor(written);
            Key key = part == null ? null : variable(append(path, part), words.subList(count, words.size()));
            if (key != null) {
                return key;
            }
        }
        return null;
    }

    /** The fewest words that spell a name which the map already has, or zero. */
    private int knownWords(List<String> path, List<String> words) {
        Map<String, String> known = spellings.getOrDefault(path, Map.of());
        return IntStream.rangeClosed(1, words.size())
                .filter(count -> known.containsKey(Shape.uniform(String.join("", words.subList(0, count)))))
                .findFirst()
                .orElse(0);
    }

    /** Adds a map's key to a path. If {@code relaxed}, another spelling that was seen first stands for it. */
    private List<String> enter(List<String> path, String name, boolean relaxed) {
        String first = spellings
                .computeIfAbsent(path, _ -> new LinkedHashMap<>())
                .computeIfAbsent(Shape.uniform(name), _ -> {
                    List<String> inDefaults = path.size() > 2 && path.getFirst().equals("clients")
                            ? Stream.concat(Stream.of("defaults"), path.stream().skip(2))
                                    .toList()
                            : path;
                    return relaxed
                            ? spellings.getOrDefault(inDefaults, Map.of()).getOrDefault(Shape.uniform(name), name)
                            : name;
                });
        return append(path, relaxed ? first : name);
    }

    /** The keys that a map has been seen to have, in their first spelling. */
    Collection<String> namesUnder(List<String> path) {
        return spellings.getOrDefault(path, Map.of()).values();
    }

    /** Every path that can hold a value, for the names that maps have been seen to have. */
    Stream<List<String>> leavesUnder(List<String> path) {
        Shape shape = Shape.ROOT.at(path);
        if (shape.isLeaf()) {
            return Stream.of(path);
        }
        Collection<String> keys = shape.kind() == Shape.Kind.MAP
                ? namesUnder(path)
                : shape.children().keySet();
        return keys.stream().flatMap(key -> leavesUnder(append(path, key)));
    }

    private static List<String> append(List<String> path, String key) {
        List<String> longer = new ArrayList<>(path);
        longer.add(key);
        return List.copyOf(longer);
    }

    private static IllegalArgumentException unknown(Shape group, String written) {
        return new IllegalArgumentException("there is no such key. Did you mean " + group.nearest(written) + "?");
    }
}
