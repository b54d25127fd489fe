package dev.curfew.internal.settings;

import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.bind.DefaultValue;

/**
 * How queries, forms and multipart names are flattened.
 *
 * @param arrays How a list is written: repeat (a=1 for each), brackets (a[]=1), indices (a[0]=1) or comma (a=1,2).
 * @param nesting How a nested name is written: brackets (a[b]) or dots (a.b).
 * @param serializer Name of a ParamsSerializer bean that writes queries and forms instead.
 */
public record ParamsSettings(
        @DefaultValue("repeat") ArrayFormat arrays,
        @DefaultValue("brackets") Nesting nesting,
        @Nullable String serializer) {

    /** The formats of a list. */
    public enum ArrayFormat {
        REPEAT,
        BRACKETS,
        INDICES,
        COMMA
    }

    /** The formats of a nested name. */
    public enum Nesting {
        BRACKETS,
        DOTS
    }
}
