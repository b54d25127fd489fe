package dev.curfew.test.kiosk;

import kotlinx.serialization.KSerializer;
import kotlinx.serialization.Serializable;
import kotlinx.serialization.builtins.BuiltinSerializersKt;
import kotlinx.serialization.descriptors.SerialDescriptor;
import kotlinx.serialization.encoding.Decoder;
import kotlinx.serialization.encoding.Encoder;

/** A Kotlin class that is serialized as an array, written in Java so that the build needs no second compiler. */
@Serializable
public record Basket(int item) {

    /** Where kotlinx.serialization looks for a class's serializer. */
    public static final Codec Companion = new Codec();

    public static final class Codec implements KSerializer<Basket> {

        private final KSerializer<int[]> items = BuiltinSerializersKt.IntArraySerializer();

        public KSerializer<Basket> serializer() {
            return this;
        }

        @Override
        public SerialDescriptor getDescriptor() {
            return items.getDescriptor();
        }

        @Override
        public void serialize(Encoder encoder, Basket basket) {
            items.serialize(encoder, new int[] {basket.item()});
        }

        @Override
        public Basket deserialize(Decoder decoder) {
            return new Basket(items.deserialize(decoder)[0]);
        }
    }
}
