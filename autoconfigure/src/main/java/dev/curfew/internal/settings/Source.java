package dev.curfew.internal.settings;

import static java.util.Objects.requireNonNullElse;

import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.source.ConfigurationPropertySource;
import org.springframework.boot.context.properties.source.ConfigurationPropertySources;
import org.springframework.boot.env.PropertySourceInfo;
import org.springframework.core.env.CompositePropertySource;
import org.springframework.core.env.ConfigurableEnvironment;
import org.springframework.core.env.EnumerablePropertySource;
import org.springframework.core.env.PropertySource;
import org.springframework.util.StringUtils;

/** One of the property sources that Boot's binder would read. */
final class Source {

    private final PropertySource<?> properties;
    private final PropertySource<?> whole;
    private final String[] names;
    private final @Nullable Pattern prefixed;

    private Source(PropertySource<?> properties, PropertySource<?> whole) {
        this.properties = properties;
        this.whole = whole;
        this.names =
                properties instanceof EnumerablePropertySource<?> listed ? listed.getPropertyNames() : new String[0];
        String prefix = properties instanceof PropertySourceInfo info ? info.getPrefix() : null;
        this.prefixed = StringUtils.hasText(prefix)
                ? Pattern.compile("(?i)" + prefix.replaceAll("[^A-Za-z0-9]+", "[-._]?") + "[._](.+)")
                : null;
    }

    static List<Source> lowestFirst(ConfigurableEnvironment environment) {
        List<Source> sources = new ArrayList<>();
        addBelow(environment.getPropertySources(), null, sources);
        return sources;
    }

    private static void addBelow(
            Iterable<PropertySource<?>> highestFirst, @Nullable PropertySource<?> whole, List<Source> sources) {
        for (ConfigurationPropertySource each : ConfigurationPropertySources.from(highestFirst)) {
            if (each.getUnderlyingSource() instanceof CompositePropertySource composite) {
                addBelow(composite.getPropertySources(), requireNonNullElse(whole, composite), sources);
            } else if (each.getUnderlyingSource() instanceof PropertySource<?> source && !isRandom(source)) {
                sources.add(0, new Source(source, requireNonNullElse(whole, source)));
            }
        }
    }

    /** Boot's random values hold no setting, and would otherwise be asked for every key. */
    private static boolean isRandom(PropertySource<?> source) {
        return source.getSource() instanceof Random;
    }

    PropertySource<?> properties() {
        return properties;
    }

    /** If not, it must be asked for each name that it {@link #has}. */
    boolean listsNames() {
        return properties instanceof EnumerablePropertySource;
    }

    String[] names() {
        return names;
    }

    boolean has(String name) {
        try {
            return properties.containsProperty(name);
        } catch (RuntimeException e) {
            return false; // as for Boot, since some throw for a name that they lack
        }
    }

    /** A part of a composite leaves the answer to the whole, which may decrypt it. */
    Object value(String name) {
        return requireNonNullElse(whole.getProperty(name), "");
    }

    /** The name without the application's environment prefix, or empty if it lacks that. */
    String withoutPrefix(String name) {
        if (prefixed == null) {
            return name;
        }
        Matcher matcher = prefixed.matcher(name);
        return matcher.matches() ? matcher.group(1) : "";
    }
}
