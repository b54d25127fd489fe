package dev.curfew.internal.http;

import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import org.springframework.http.HttpHeaders;

/** Reads the {@code Content-Encoding} header. */
public final class ContentEncoding {

    /** Codings that change the bytes. Anything else in the header, such as "none" or "UTF-8", is a server's mistake. */
    private static final Set<String> REAL = Set.of(
            "gzip",
            "x-gzip",
            "deflate",
            "br",
            "zstd",
            "compress",
            "x-compress",
            "bzip2",
            "xz",
            "lzma",
            "lz4",
            "snappy",
            "dcb",
            "dcz",
            "aes128gcm");

    private ContentEncoding() {}

    /** The codings in the order that they were applied. */
    public static List<String> of(HttpHeaders headers) {
        List<String> values = headers.get(HttpHeaders.CONTENT_ENCODING);
        return values == null
                ? List.of()
                : Arrays.stream(String.join(",", values)
                                .toLowerCase(Locale.ROOT)
                                .split(","))
                        .map(String::strip)
                        .filter(REAL::contains)
                        .toList();
    }
}
