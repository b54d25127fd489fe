package dev.curfew.internal.settings;

import dev.curfew.internal.http.Text;
import java.io.IOException;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.origin.Origin;
import org.springframework.boot.origin.OriginLookup;
import org.springframework.boot.origin.TextResourceOrigin;
import org.springframework.core.env.PropertySource;
import org.springframework.core.env.SystemEnvironmentPropertySource;
import org.springframework.core.io.Resource;
import org.springframework.http.HttpHeaders;

/** Finds where a property was written, and undoes what its file's loader did to it. */
final class Origins {

    private static final Pattern PLAIN_SCALAR = Pattern.compile("[^\\s,\\]}]+");

    private Origins() {}

    static Place of(PropertySource<?> source, String name) {
        Origin origin = OriginLookup.getOrigin(source, name);
        while (origin != null && !(origin instanceof TextResourceOrigin) && origin.getParent() != null) {
            origin = origin.getParent();
        }
        if (origin instanceof TextResourceOrigin text && text.getResource() != null && text.getLocation() != null) {
            return new Place(text.getResource().getDescription(), text.getResource(), text.getLocation());
        }
        return new Place(
                source instanceof SystemEnvironmentPropertySource ? "environment variable" : source.getName(),
                null,
                null);
    }

    record Place(String source, @Nullable Resource file, TextResourceOrigin.@Nullable Location location) {

        Object asWritten(Object value, Shape shape) {
            if (file == null || location == null) {
                return value;
            }
            if (value instanceof String text) {
                // Boot reads .properties as Latin-1, and editors save UTF-8.
                return String.valueOf(file.getFilename()).endsWith(".properties") ? Text.repairLatin1(text) : text;
            }
            // YAML reads 1.10 as 1.1, 0123 as 83 and no as false, which a header or a password must not suffer.
            boolean isText = (shape.kind() == Shape.Kind.LIST ? shape.type().getGeneric(0) : shape.type()).toClass()
                    == String.class;
            return isText && (value instanceof Number || value instanceof Boolean)
                    ? reread(file, location).orElse(value.toString())
                    : value;
        }

        @Override
        public String toString() {
            return location == null ? source : source + ", line " + (location.getLine() + 1);
        }
    }

    private static Optional<String> reread(Resource file, TextResourceOrigin.Location location) {
        try {
            return Text.decodeLeniently(file.getContentAsByteArray(), HttpHeaders.EMPTY)
                    .lines()
                    .skip(location.getLine())
                    .findFirst()
                    .filter(line -> line.codePointCount(0, line.length()) > location.getColumn())
                    .map(line -> PLAIN_SCALAR.matcher(line.substring(line.offsetByCodePoints(0, location.getColumn()))))
                    .filter(Matcher::lookingAt)
                    .map(Matcher::group)
                    .filter(scalar -> "!&".indexOf(scalar.charAt(0)) < 0);
        } catch (IOException e) {
            return Optional.empty();
        }
    }
}
