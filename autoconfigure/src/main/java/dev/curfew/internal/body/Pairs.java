package dev.curfew.internal.body;

import dev.curfew.ParamsSerializer;
import dev.curfew.internal.http.Percent;
import dev.curfew.internal.http.Text;
import dev.curfew.internal.settings.ParamsSettings;
import java.nio.charset.Charset;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.BiConsumer;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.util.StringUtils;

/** Writes trees of parameters as name and value pairs, in the formats of {@code params.*} and as axios does. */
public final class Pairs {

    private final ParamsSettings settings;
    private final @Nullable Supplier<ParamsSerializer> serializer;

    public Pairs(ParamsSettings settings, @Nullable Supplier<ParamsSerializer> serializer) {
        this.settings = settings;
        this.serializer = serializer;
    }

    /** The encoded pairs of a query or form. A name may come more than once. */
    public List<String> encode(List<Map.Entry<String, Object>> params, Charset charset) {
        List<String> encoded = new ArrayList<>();
        BiConsumer<String, Object> add = (name, value) -> {
            if (!(value instanceof String text)) {
                throw new IllegalArgumentException(
                        "Parameter '" + Text.printable(name) + "' is a file, which only multipart(...) can send");
            }
            encoded.add(Percent.encode(name, charset) + "=" + Percent.encode(text, charset));
        };
        if (serializer == null) {
            params.forEach(param -> write(param.getKey(), param.getValue(), false, add));
        } else if (!params.isEmpty()) {
            Map<String, Object> merged = new LinkedHashMap<>();
            params.forEach(param -> merged.merge(
                    param.getKey(),
                    param.getValue(),
                    (a, b) -> Stream.concat(elements(a), elements(b)).toList()));
            serializer.get().serialize(merged).forEach(pair -> add.accept(pair.getKey(), pair.getValue()));
        }
        return encoded;
    }

    private static Stream<?> elements(Object value) {
        return value instanceof List<?> list ? list.stream() : Stream.of(value);
    }

    /** Visits the leaves, which are text or files. */
    void forEach(Map<String, Object> params, BiConsumer<String, Object> action) {
        params.forEach((name, value) -> write(name, value, false, action));
    }

    private void write(String name, @Nullable Object value, boolean nested, BiConsumer<String, Object> out) {
        if (value instanceof Map<?, ?> map) {
            map.forEach((key, child) -> write(childName(name, String.valueOf(key)), child, true, out));
        } else if (value instanceof Repeated repeated) {
            repeated.forEach(each -> out.accept(name, each));
        } else if (value instanceof List<?> list) {
            writeList(name, list, nested, out);
        } else if (value != null) {
            out.accept(name, value);
        }
    }

    private String childName(String parent, String key) {
        if (settings.nesting() == ParamsSettings.Nesting.DOTS) {
            return parent + "." + key;
        }
        // Brackets do not nest, so a server cannot read a[b[]].
        return key.endsWith("[]") ? parent + "[" + withoutBrackets(key) + "][]" : parent + "[" + key + "]";
    }

    private static String withoutBrackets(String name) {
        return name.substring(0, name.length() - "[]".length());
    }

    private void writeList(String written, List<?> list, boolean nested, BiConsumer<String, Object> out) {
        List<?> present = list.stream().filter(Objects::nonNull).toList();
        boolean flat = present.stream().noneMatch(each -> each instanceof Map || each instanceof List);
        boolean bracketed = written.endsWith("[]");
        String name = bracketed ? withoutBrackets(written) : written;
        ParamsSettings.ArrayFormat format = bracketed ? ParamsSettings.ArrayFormat.BRACKETS : settings.arrays();
        if (format == ParamsSettings.ArrayFormat.COMMA && present.stream().allMatch(String.class::isInstance)) {
            if (!present.isEmpty()) {
                out.accept(name, StringUtils.collectionToCommaDelimitedString(present));
            }
            return;
        }
        // Only an index can say which element a nested value belongs to.
        boolean indexed = !flat
                || format == ParamsSettings.ArrayFormat.INDICES
                || (nested && !bracketed && settings.nesting() == ParamsSettings.Nesting.BRACKETS);
        for (int i = 0; i < list.size(); i++) {
            write(
                    indexed ? name + "[" + i + "]" : format == ParamsSettings.ArrayFormat.BRACKETS ? name + "[]" : name,
                    list.get(i),
                    true,
                    out);
        }
    }
}
