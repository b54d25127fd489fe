package dev.curfew;

import java.util.List;
import java.util.Map;

/** Writes queries and forms in a format that {@code params.*} lacks. Name the bean in {@code params.serializer}. */
@FunctionalInterface
public interface ParamsSerializer {

    /**
     * Returns the name and value pairs, in order and not yet encoded.
     *
     * @param params nested maps and lists whose leaves are strings; only a list can hold a null
     */
    List<Map.Entry<String, String>> serialize(Map<String, Object> params);
}
