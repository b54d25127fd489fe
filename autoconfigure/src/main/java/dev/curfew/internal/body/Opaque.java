package dev.curfew.internal.body;

import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.List;
import org.springframework.http.ETag;
import org.springframework.http.HttpStatusCode;
import org.springframework.util.MimeType;
import org.springframework.util.ReflectionUtils;
import org.springframework.util.unit.DataSize;
import org.springframework.web.util.UriComponents;
import tools.jackson.core.JsonGenerator;
import tools.jackson.databind.BeanDescription;
import tools.jackson.databind.JavaType;
import tools.jackson.databind.SerializationConfig;
import tools.jackson.databind.SerializationContext;
import tools.jackson.databind.ValueSerializer;
import tools.jackson.databind.introspect.AnnotatedMember;
import tools.jackson.databind.introspect.BeanPropertyDefinition;
import tools.jackson.databind.jsonFormatVisitors.JsonFormatVisitorWrapper;
import tools.jackson.databind.jsontype.TypeSerializer;
import tools.jackson.databind.ser.ValueSerializerModifier;
import tools.jackson.databind.ser.bean.BeanSerializerBase;
import tools.jackson.databind.ser.std.ToEmptyObjectSerializer;

/** A value that Jackson takes for a bean and would lose, since no getter gives it away. */
record Opaque(Object value) {

    /** Spring's value types, whose getters tell only facts about them, such as a size's {@code negative}. */
    private static final List<Class<?>> VALUES =
            List.of(MimeType.class, DataSize.class, HttpStatusCode.class, ETag.class, UriComponents.class);

    boolean hasFields() {
        List<Field> fields = new ArrayList<>();
        ReflectionUtils.doWithFields(
                value.getClass(),
                fields::add,
                field -> !Modifier.isStatic(field.getModifiers()) && !field.isSynthetic());
        return !fields.isEmpty();
    }

    /** Has Jackson hand over such values, unless the application gave their type a serializer. */
    static final class Finder extends ValueSerializerModifier {

        private static final long serialVersionUID = 1L;

        @Override
        public ValueSerializer<?> modifySerializer(
                SerializationConfig config, BeanDescription.Supplier bean, ValueSerializer<?> standard) {
            boolean opaque = (standard instanceof BeanSerializerBase || standard instanceof ToEmptyObjectSerializer)
                    && (VALUES.stream().anyMatch(type -> type.isAssignableFrom(bean.getBeanClass()))
                            || (!standard.properties().hasNext() && !isEmptyOnPurpose(bean.get(), config)));
            return opaque ? new Embedder(standard) : standard;
        }

        /** What is ignored must not come out through {@code toString()}. */
        private static boolean isEmptyOnPurpose(BeanDescription bean, SerializationConfig config) {
            List<AnnotatedMember> members = new ArrayList<>();
            bean.getClassInfo().fields().forEach(members::add);
            bean.getClassInfo().memberMethods().forEach(members::add);
            return bean.isRecordType()
                    || bean.findProperties().stream().anyMatch(BeanPropertyDefinition::couldSerialize)
                    || members.stream()
                            .anyMatch(
                                    member -> config.getAnnotationIntrospector().hasIgnoreMarker(config, member));
        }
    }

    private static final class Embedder extends ValueSerializer<Object> {

        private final ValueSerializer<Object> standard;

        @SuppressWarnings("unchecked") // it gets only values of its own type
        Embedder(ValueSerializer<?> standard) {
            this.standard = (ValueSerializer<Object>) standard;
        }

        @Override
        public void serialize(Object value, JsonGenerator generator, SerializationContext context) {
            generator.writeEmbeddedObject(new Opaque(value));
        }

        /** The name of a subtype may be all that there is to say. */
        @Override
        public void serializeWithType(
                Object value, JsonGenerator generator, SerializationContext context, TypeSerializer type) {
            if (new Opaque(value).hasFields()) {
                serialize(value, generator, context);
            } else {
                standard.serializeWithType(value, generator, context, type);
            }
        }

        @Override
        public void acceptJsonFormatVisitor(JsonFormatVisitorWrapper visitor, JavaType type) {
            visitor.expectObjectFormat(type);
        }
    }
}
