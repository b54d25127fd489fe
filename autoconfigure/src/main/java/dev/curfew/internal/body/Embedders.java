package dev.curfew.internal.body;

import com.fasterxml.jackson.annotation.JsonFormat;
import java.time.OffsetTime;
import java.util.Calendar;
import java.util.Date;
import java.util.List;
import org.jspecify.annotations.Nullable;
import tools.jackson.core.JsonGenerator;
import tools.jackson.databind.BeanProperty;
import tools.jackson.databind.JacksonModule;
import tools.jackson.databind.SerializationContext;
import tools.jackson.databind.ValueSerializer;
import tools.jackson.databind.ext.javatime.ser.OffsetTimeSerializer;
import tools.jackson.databind.module.SimpleModule;
import tools.jackson.databind.ser.jdk.JavaUtilCalendarSerializer;
import tools.jackson.databind.ser.jdk.JavaUtilDateSerializer;
import tools.jackson.databind.ser.std.StdScalarSerializer;

/** Has Jackson hand over a bean's files, and the values that it would write differently, for {@link Flattener}. */
final class Embedders {

    private Embedders() {}

    static JacksonModule module(List<Class<?>> files) {
        SimpleModule module = new SimpleModule("curfew-params").setSerializerModifier(new Opaque.Finder());
        files.forEach(type -> module.addSerializer(type, new Embedder()));
        Paging.TYPES.forEach(type -> module.addSerializer(type, new Embedder()));
        return module.addSerializer(Date.class, new UnlessFormatted(JavaUtilDateSerializer.instance))
                .addSerializer(Calendar.class, new UnlessFormatted(JavaUtilCalendarSerializer.instance))
                .addSerializer(OffsetTime.class, new UnlessFormatted(OffsetTimeSerializer.INSTANCE));
    }

    /** A scalar to Jackson, which then knows where to put a type's name. */
    private static class Embedder extends StdScalarSerializer<Object> {

        Embedder() {
            super(Object.class);
        }

        @Override
        public void serialize(Object value, JsonGenerator generator, SerializationContext context) {
            generator.writeEmbeddedObject(value);
        }
    }

    /** Leaves a property with a {@link JsonFormat} to Jackson, as happens with all other dates. */
    private static final class UnlessFormatted extends Embedder {

        private final ValueSerializer<?> standard;

        UnlessFormatted(ValueSerializer<?> standard) {
            this.standard = standard;
        }

        @Override
        public ValueSerializer<?> createContextual(SerializationContext context, @Nullable BeanProperty property) {
            JsonFormat.Value format = property == null ? null : property.findFormatOverrides(context.getConfig());
            return format != null
                            && (format.hasPattern()
                                    || format.hasTimeZone()
                                    || format.getShape().isNumeric())
                    ? standard.createContextual(context, property)
                    : this;
        }
    }
}
