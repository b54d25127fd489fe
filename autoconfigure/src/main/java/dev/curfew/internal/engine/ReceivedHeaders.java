package dev.curfew.internal.engine;

import static java.util.Objects.requireNonNullElse;

import dev.curfew.internal.host.Once;
import java.util.AbstractMap;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import org.apache.hc.core5.http.Header;
import org.apache.hc.core5.http.HttpResponse;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpHeaders;
import org.springframework.util.LinkedCaseInsensitiveMap;
import org.springframework.util.MultiValueMapAdapter;

/**
 * A response's headers, indexed on first need. Most calls only ask for a first value or for a header that is not there, and
 * searching the lines for those costs far less than the index. It is writable, because {@code new HttpHeaders(readOnly)} is.
 */
final class ReceivedHeaders extends AbstractMap<String, List<String>> {

    private final Header[] lines;
    private final Once<Map<String, List<String>>> index = new Once<>(this::build);

    private ReceivedHeaders(Header[] lines) {
        this.lines = lines;
    }

    static HttpHeaders of(HttpResponse response) {
        return new HttpHeaders(new Adapter(new ReceivedHeaders(response.getHeaders())));
    }

    private @Nullable Header firstLine(@Nullable Object name) {
        if (name instanceof String wanted && !wanted.isEmpty()) {
            for (Header line : lines) {
                if (wanted.equalsIgnoreCase(line.getName())) {
                    return line;
                }
            }
        }
        return null;
    }

    private static String valueOf(Header line) {
        return requireNonNullElse(line.getValue(), "");
    }

    private Map<String, List<String>> build() {
        Map<String, List<String>> all = new LinkedCaseInsensitiveMap<>(lines.length, Locale.ROOT);
        for (Header line : lines) {
            if (!line.getName().isEmpty()) {
                all.computeIfAbsent(line.getName(), name -> new ArrayList<>(1)).add(valueOf(line));
            }
        }
        return all;
    }

    private boolean isIndexed() {
        return index.ifMade().isPresent();
    }

    @Override
    public boolean containsKey(@Nullable Object name) {
        return isIndexed() ? index.get().containsKey(name) : firstLine(name) != null;
    }

    @Override
    public @Nullable List<String> get(@Nullable Object name) {
        return !isIndexed() && firstLine(name) == null ? null : index.get().get(name);
    }

    @Override
    public @Nullable List<String> put(String name, List<String> values) {
        return index.get().put(name, values);
    }

    @Override
    public @Nullable List<String> remove(@Nullable Object name) {
        return index.get().remove(name);
    }

    @Override
    public Set<String> keySet() {
        return index.get().keySet();
    }

    @Override
    public Set<Entry<String, List<String>>> entrySet() {
        return index.get().entrySet();
    }

    private static final class Adapter extends MultiValueMapAdapter<String, String> {

        private static final long serialVersionUID = 1L;

        private final transient ReceivedHeaders headers;

        Adapter(ReceivedHeaders headers) {
            super(headers);
            this.headers = headers;
        }

        @Override
        public @Nullable String getFirst(String name) {
            if (headers.isIndexed()) {
                return super.getFirst(name);
            }
            Header line = headers.firstLine(name);
            return line == null ? null : valueOf(line);
        }

        /** Stored headers are Spring's own types, which any release can read. */
        private Object writeReplace() {
            return new MultiValueMapAdapter<>(headers.index.get());
        }
    }
}
