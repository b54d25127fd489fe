package dev.curfew.internal.settings;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import dev.curfew.internal.http.Durations;
import dev.curfew.internal.http.HeaderRules;
import dev.curfew.internal.http.Urls;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.springframework.util.function.SingletonSupplier;
import org.springframework.util.unit.DataSize;

/** One client's settings, which remember where they were written. */
public final class ClientSpec {

    private final String name;
    private final Tree values;
    private final SingletonSupplier<ClientSettings> settings;

    ClientSpec(String name, Tree values) {
        this.name = name;
        this.values = values;
        this.settings = SingletonSupplier.of(() -> Overlay.apply(Overlay.BUILT_IN.defaults(), Shape.CLIENT, values));
    }

    public String name() {
        return name;
    }

    public ClientSettings settings() {
        return settings.obtain();
    }

    @Nullable
    Written written(String key) {
        return values.find(key);
    }

    /** Whether anything is written at or under a key. */
    public boolean has(String key) {
        return values.find(key) != null;
    }

    /** Whether a key is written, even as a blank. */
    public boolean mentions(String key) {
        return values.get(List.of(key.split("\\."))) != null;
    }

    public Problem problem(String key, String mend) {
        Written written = values.find(key);
        return written == null ? new Problem("curfew.clients." + name + "." + key, null, mend) : written.problem(mend);
    }

    /** The client that fetches this one's tokens: the same way out of the machine, and nothing else. */
    public ClientSpec forTokens() {
        Tree kept = values.under(List.of());
        kept.removeIf(path -> !Set.of("ssl", "proxy", "connect-timeout").contains(path.getFirst())
                && !(has("unix-socket") && Set.of("unix-socket", "base-url").contains(path.getFirst())));
        kept.put(List.of("allow-absolute-urls"), new Written("allow-absolute-urls", null, true));
        kept.put(List.of("max-redirects"), new Written("max-redirects", null, 0));
        kept.put(List.of("max-response-size"), new Written("max-response-size", null, DataSize.ofMegabytes(1)));
        return new ClientSpec(name, kept);
    }

    /** The settings in force by key, with secrets masked. */
    public Map<String, Object> describe() {
        Map<String, Object> described = new LinkedHashMap<>();
        describe("", Shape.CLIENT, settings(), described);
        return described;
    }

    private static void describe(String prefix, Shape shape, Record group, Map<String, Object> out) {
        for (Map.Entry<String, Shape> child : shape.children().entrySet()) {
            String key = prefix + child.getKey();
            Object value = child.getValue().valueIn(group);
            if (value instanceof Record nested) {
                describe(key + ".", child.getValue(), nested, out);
            } else if (value != null) {
                out.put(
                        key,
                        key.matches(".*\\.(password|client-secret|token|refresh-token|value)")
                                ? Urls.MASK
                                : shown(key, value));
            }
        }
    }

    private static Object shown(String key, Object value) {
        if (value instanceof Map<?, ?> map) {
            Map<Object, Object> shown = new LinkedHashMap<>();
            map.forEach((name, each) -> shown.put(
                    name,
                    each instanceof Map
                            ? shown(key, each)
                            : key.endsWith("headers") && HeaderRules.isHarmless(name.toString()) ? each : Urls.MASK));
            return shown;
        }
        if (value instanceof Duration time) {
            return NANOSECONDS.toMillis(Durations.nanos(time)) + "ms";
        }
        if (value instanceof DataSize size) {
            return size.toBytes() + "B";
        }
        if (key.endsWith("url") || key.endsWith("uri")) {
            return Urls.mask(value.toString().contains("://") ? value.toString() : "//" + value);
        }
        return value instanceof Enum<?> ? Values.spell(value) : value;
    }
}
