package dev.curfew.internal.settings;

import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.bind.DefaultValue;

/**
 * How queries, forms and multipart names are flattened.
 *
 * @param arrays How a list is written: a=1&amp;a=2, a[]=1, a[0]=1 or a=1,2.
 * @param nesting How a nested name is written: a[b] or a.b.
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
