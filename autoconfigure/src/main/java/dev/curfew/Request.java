package dev.curfew;

import dev.curfew.internal.http.HeaderRules;
import dev.curfew.internal.http.Text;
import dev.curfew.internal.http.Urls;
import java.net.URI;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.function.BiConsumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpMethod;

/** A request on its way through the chain. Immutable: each {@code with} method returns a copy. */
public final class Request {

    private final HttpMethod method;
    private final URI uri;
    // Names and values in turn. Each step may copy the request, and copying an HttpHeaders costs ten times as much.
    private final String[] headers;
    // The bit() of each name. A call looks for several headers that it seldom has, and this spares it the search.
    private final int present;
    private final @Nullable RequestBody body;
    private final Map<String, Object> attributes;

    private Request(
            HttpMethod method,
            URI uri,
            String[] headers,
            int present,
            @Nullable RequestBody body,
            Map<String, Object> attributes) {
        this.method = method;
        this.uri = uri;
        this.headers = headers;
        this.present = present;
        this.body = body;
        this.attributes = attributes;
    }

    /** A request with no headers and no body. */
    public static Request of(HttpMethod method, URI uri) {
        return new Request(checked(method), Urls.encoded(uri), new String[0], 0, null, Map.of());
    }

    /** The method. */
    public HttpMethod method() {
        return method;
    }

    /** The absolute URL, encoded, with its query. */
    public URI uri() {
        return uri;
    }

    /** The first value of a header, whatever its case, or null. */
    public @Nullable String header(String name) {
        if ((present & bit(name)) == 0) {
            return null;
        }
        for (int i = 0; i < headers.length; i += 2) {
            if (headers[i].equalsIgnoreCase(name)) {
                return headers[i + 1];
            }
        }
        return null;
    }

    /** All headers, read-only. The transport adds {@code Host} and the length. */
    public HttpHeaders headers() {
        HttpHeaders copy = new HttpHeaders();
        forEachHeader(copy::add);
        return HttpHeaders.readOnlyHttpHeaders(copy);
    }

    /** Visits each name and value, in the order of sending. */
    public void forEachHeader(BiConsumer<String, String> action) {
        for (int i = 0; i < headers.length; i += 2) {
            action.accept(headers[i], headers[i + 1]);
        }
    }

    /** The body, or null. */
    public @Nullable RequestBody body() {
        return body;
    }

    /** The values of {@link Call#attribute}, read-only. */
    public Map<String, Object> attributes() {
        return attributes;
    }

    /** Replaces the method. */
    public Request withMethod(HttpMethod method) {
        return new Request(checked(method), uri, headers, present, body, attributes);
    }

    /**
     * Replaces the URL with another absolute one, and encodes any text in it that is not ASCII. The client's rules for
     * foreign origins still hold.
     */
    public Request withUri(URI uri) {
        return new Request(method, Urls.encoded(uri), headers, present, body, attributes);
    }

    /** Sets a query parameter, encoded once, in place of those of that name. Null removes them. */
    public Request withQuery(String name, @Nullable String value) {
        return withUri(Urls.withParameter(uri, name, value));
    }

    /**
     * Sets a header in place of those of that name. Null removes them.
     *
     * @throws IllegalArgumentException if the name or value cannot be sent, such as one with a line break
     */
    public Request withHeader(String name, @Nullable String value) {
        Request without = header(name) == null ? this : withoutHeaders(name::equalsIgnoreCase);
        return value == null ? without : without.withAddedHeader(name, value);
    }

    /** Adds a header beside those of that name. */
    public Request withAddedHeader(String name, String value) {
        HeaderRules.check(name, value);
        String[] copy = Arrays.copyOf(headers, headers.length + 2);
        copy[headers.length] = name;
        copy[headers.length + 1] = value;
        return new Request(method, uri, copy, present | bit(name), body, attributes);
    }

    /** Removes the headers whose names match. */
    public Request withoutHeaders(Predicate<String> names) {
        String[] kept = new String[headers.length];
        int size = 0;
        int bits = 0;
        for (int i = 0; i < headers.length; i += 2) {
            if (!names.test(headers[i])) {
                bits |= bit(headers[i]);
                kept[size++] = headers[i];
                kept[size++] = headers[i + 1];
            }
        }
        return new Request(method, uri, Arrays.copyOf(kept, size), bits, body, attributes);
    }

    /** Replaces or removes the body. {@code Content-Type} stays as it is. */
    public Request withBody(@Nullable RequestBody body) {
        return new Request(method, uri, headers, present, body, attributes);
    }

    /** Sets an attribute for the interceptors further in. */
    public Request withAttribute(String name, Object value) {
        Map<String, Object> copy = new HashMap<>(attributes);
        copy.put(name, value);
        return new Request(method, uri, headers, present, body, Map.copyOf(copy));
    }

    /** The method and URL, with query values masked. */
    @Override
    public String toString() {
        return method + " " + Urls.mask(uri);
    }

    /** Names can share one. Case makes no difference, since a letter's cases are 32 apart and a shift wraps at 32. */
    private static int bit(String name) {
        return name.isEmpty() ? 0 : 1 << (name.length() + name.charAt(0));
    }

    private static HttpMethod checked(HttpMethod method) {
        if (!HeaderRules.isToken(method.name())) {
            throw new IllegalArgumentException("'" + Text.printable(method.name()) + "' is not an HTTP method");
        }
        return method;
    }
}
