package dev.curfew.internal.engine;

import dev.curfew.Registration;
import dev.curfew.internal.http.Text;
import java.net.URI;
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

    private static final Pattern URL_IN_KEY = Pattern.compile("/(\\p{XDigit}+)/\\p{XDigit}+$");

    private final long maxBytes;

    // Guarded by this.
    private final Map<String, HttpCacheEntry> entries = new LinkedHashMap<>(16, 0.75f, true);
    private final Map<String, Set<String>> keysByUrl = new HashMap<>();
    private final Map<Thread, String> urlsBeingRead = new HashMap<>();
    private long bytes;

    CacheShelves(long maxBytes) {
        this.maxBytes = maxBytes;
    }

    /** The path under which the cache must be asked for a URL. It is the end of every key made from it. */
    static String path(URI url, List<String> identity) {
        return "/" + fingerprint(url) + "/" + Text.fingerprint(identity);
    }

    /** Lets this thread store entries for a URL, unless that is emptied first: its answer may then be from before a write. */
    synchronized Registration beginRead(URI url) {
        Thread reader = Thread.currentThread();
        urlsBeingRead.put(reader, url.toString());
        return () -> endRead(reader);
    }

    private synchronized void endRead(Thread reader) {
        urlsBeingRead.remove(reader);
    }

    synchronized void removeAll(URI url) {
        urlsBeingRead.values().removeIf(url.toString()::equals);
        List.copyOf(keysByUrl.getOrDefault(fingerprint(url), Set.of())).forEach(this::removeEntry);
    }

    /** Removes what was stored under one {@link #path}, with its variants. */
    synchronized void remove(String path) {
        keysByUrl.getOrDefault(urlOf(path), Set.of()).stream()
                .filter(key -> key.endsWith(path))
                .toList()
                .forEach(this::removeEntry);
    }

    @Override
    public synchronized void putEntry(String key, @Nullable HttpCacheEntry entry) {
        if (!urlsBeingRead.containsKey(Thread.currentThread())) {
            return;
        }
        removeEntry(key);
        if (entry != null) {
            entries.put(key, entry);
            keysByUrl.computeIfAbsent(urlOf(key), unused -> new HashSet<>()).add(key);
            bytes += size(entry);
        }
        while (bytes > maxBytes) {
            removeEntry(entries.keySet().iterator().next());
        }
    }

    @Override
    public synchronized @Nullable HttpCacheEntry getEntry(String key) {
        return entries.get(key);
    }

    @Override
    public synchronized void removeEntry(String key) {
        HttpCacheEntry removed = entries.remove(key);
        if (removed != null) {
            bytes -= size(removed);
            keysByUrl.computeIfPresent(urlOf(key), (url, keys) -> keys.remove(key) && keys.isEmpty() ? null : keys);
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

    private static String fingerprint(URI url) {
        return Text.fingerprint(List.of(url.toString()));
    }

    private static String urlOf(String key) {
        Matcher matcher = URL_IN_KEY.matcher(key);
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
