package dev.curfew.internal.engine;

import static java.util.Objects.requireNonNullElse;

import dev.curfew.Registration;
import dev.curfew.internal.http.Origin;
import dev.curfew.internal.http.Text;
import java.net.URI;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.apache.hc.client5.http.cache.HttpCacheCASOperation;
import org.apache.hc.client5.http.cache.HttpCacheEntry;
import org.apache.hc.client5.http.cache.HttpCacheStorage;
import org.apache.hc.client5.http.cache.ResourceIOException;
import org.apache.hc.core5.http.Header;
import org.jspecify.annotations.Nullable;

/** Cache entries, bounded in bytes. The least recently used go first, and all those of one URL can go together. */
final class CacheShelves implements HttpCacheStorage {

    /** About what an entry's objects take besides its text. */
    private static final int OVERHEAD_BYTES = 1024;

    private static final Pattern SHELF_IN_KEY = Pattern.compile("/(\\p{XDigit}+)/\\p{XDigit}+$");

    private final long maxBytes;
    private final ClockWatch clock = new ClockWatch();

    // Guarded by this.
    private final Map<String, HttpCacheEntry> entries = new LinkedHashMap<>(16, 0.75f, true);
    private final Map<String, Set<String>> keysByShelf = new HashMap<>();
    private final Map<Thread, String> shelvesBeingRead = new HashMap<>();
    private final Map<String, Integer> writesByShelf = new HashMap<>();
    private long bytes;

    CacheShelves(long maxBytes) {
        this.maxBytes = maxBytes;
    }

    /**
     * One name for all the spellings of a URL, so that a write finds what was read under another. URLs that only look
     * alike, such as {@code /a/b} and {@code /a%2Fb}, are removed together but keep their own entries.
     */
    static String shelf(URI url) {
        return Text.fingerprint(List.of(
                Origin.of(url).toString(),
                url.getPath().isEmpty() ? "/" : url.getPath(),
                requireNonNullElse(url.getQuery(), "").replace('+', ' ')));
    }

    /** The path under which the cache must be asked for a URL. It is the end of every key made from it. */
    static String path(String shelf, URI url, List<String> identity) {
        List<String> exact = new ArrayList<>(identity);
        exact.add(url.toString());
        return "/" + shelf + "/" + Text.fingerprint(exact);
    }

    /** Lets this thread store on a shelf until a write empties it, since its answer may be older. */
    synchronized Registration beginRead(String shelf) {
        emptyIfClockWasSetBack();
        Thread reader = Thread.currentThread();
        shelvesBeingRead.put(reader, shelf);
        return () -> endRead(reader);
    }

    private void emptyIfClockWasSetBack() {
        if (clock.wasSetBack()) {
            shelvesBeingRead.clear();
            List.copyOf(entries.keySet()).forEach(this::removeEntry);
        }
    }

    private synchronized void endRead(Thread reader) {
        shelvesBeingRead.remove(reader);
    }

    /** Hides a shelf while its URL is written to. A caller who gives up may read before the writing thread is back. */
    synchronized Registration beginWrite(String shelf) {
        writesByShelf.merge(shelf, 1, Integer::sum);
        return () -> endWrite(shelf);
    }

    private synchronized void endWrite(String shelf) {
        writesByShelf.computeIfPresent(shelf, (_, writes) -> writes == 1 ? null : writes - 1);
    }

    synchronized void removeAll(String shelf) {
        shelvesBeingRead.values().removeIf(shelf::equals);
        List.copyOf(keysByShelf.getOrDefault(shelf, Set.of())).forEach(this::removeEntry);
    }

    /** Removes what was stored under one {@link #path}, with its variants. */
    synchronized void remove(String path) {
        keysByShelf.getOrDefault(shelfOf(path), Set.of()).stream()
                .filter(key -> key.endsWith(path))
                .toList()
                .forEach(this::removeEntry);
    }

    @Override
    public synchronized void putEntry(String key, @Nullable HttpCacheEntry entry) {
        emptyIfClockWasSetBack();
        if (!shelvesBeingRead.containsKey(Thread.currentThread())) {
            return;
        }
        removeEntry(key);
        if (entry != null) {
            entries.put(key, entry);
            keysByShelf.computeIfAbsent(shelfOf(key), _ -> new HashSet<>()).add(key);
            bytes += size(entry);
        }
        while (bytes > maxBytes) {
            removeEntry(entries.keySet().iterator().next());
        }
    }

    @Override
    public synchronized @Nullable HttpCacheEntry getEntry(String key) {
        return !writesByShelf.isEmpty() && writesByShelf.containsKey(shelfOf(key)) ? null : entries.get(key);
    }

    @Override
    public synchronized void removeEntry(String key) {
        HttpCacheEntry removed = entries.remove(key);
        if (removed != null) {
            bytes -= size(removed);
            keysByShelf.computeIfPresent(
                    shelfOf(key), (shelf, keys) -> keys.remove(key) && keys.isEmpty() ? null : keys);
        }
    }

    @Override
    public synchronized void updateEntry(String key, HttpCacheCASOperation update) throws ResourceIOException {
        putEntry(key, update.execute(entries.get(key)));
    }

    @Override
    public synchronized Map<String, HttpCacheEntry> getEntries(Collection<String> keys) {
        return keys.stream()
                .filter(entries::containsKey)
                .distinct()
                .collect(Collectors.toMap(key -> key, entries::get));
    }

    private static String shelfOf(String key) {
        Matcher matcher = SHELF_IN_KEY.matcher(key);
        return matcher.find() ? matcher.group(1) : key;
    }

    private static long size(HttpCacheEntry entry) {
        long size = OVERHEAD_BYTES
                + (entry.getResource() == null ? 0 : entry.getResource().length());
        for (Header header : entry.getHeaders()) {
            size += header.getName().length() + header.getValue().length();
        }
        return size + entry.getVariants().stream().mapToLong(String::length).sum();
    }
}
