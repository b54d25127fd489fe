package dev.curfew.internal.bridge;

import dev.curfew.internal.host.Application;
import dev.curfew.internal.http.Text;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.apache.commons.logging.LogFactory;
import org.springframework.util.NumberUtils;
import org.springframework.util.StringUtils;

/** Bounds the values of one tag: callers can put ids in a path and call any host, and each value is a meter. */
public final class TagLimit {

    private static final String MAX_URI_TAGS = "management.metrics.web.client.max-uri-tags";
    private static final int DEFAULT = 100;

    private final Set<String> values = ConcurrentHashMap.newKeySet();
    private final int max;
    private final Runnable whenPassed;
    private volatile boolean passed;

    private TagLimit(int max, Runnable whenPassed) {
        this.max = max;
        this.whenPassed = whenPassed;
    }

    /** For one client's hosts. */
    static TagLimit ofHosts() {
        return new TagLimit(DEFAULT, () -> {});
    }

    /**
     * For the paths of all clients. Boot drops the meters of every path past its own limit, which is for the whole
     * application, so this one leaves it room for {@code /other} and {@code none}.
     */
    public static TagLimit ofPaths(Application application) {
        int limit = maxUriTags(application);
        return new TagLimit(
                limit - 2,
                () -> LogFactory.getLog(TagLimit.class)
                        .warn("Calls to further paths are tagged uri=/other, since the limit of " + limit
                                + " is reached. Pass ids as variables, as in get(\"/books/{id}\", id), or raise "
                                + MAX_URI_TAGS));
    }

    private static int maxUriTags(Application application) {
        String text = application.property(MAX_URI_TAGS);
        try {
            return StringUtils.hasText(text) ? NumberUtils.parseNumber(text, Integer.class) : DEFAULT;
        } catch (NumberFormatException e) {
            throw new IllegalArgumentException(
                    MAX_URI_TAGS + ": '" + Text.printable(String.valueOf(text)) + "' is not a whole number", e);
        }
    }

    /** Whether a value may be a tag. The first values win, and keep their place. */
    boolean admits(String value) {
        boolean full = passed; // read first, so that a value admitted just before is seen below
        return values.contains(value) || (!full && add(value));
    }

    private synchronized boolean add(String value) {
        if (values.size() < max) {
            values.add(value);
        } else if (!passed && !values.contains(value)) {
            passed = true;
            whenPassed.run();
        }
        return values.contains(value);
    }
}
