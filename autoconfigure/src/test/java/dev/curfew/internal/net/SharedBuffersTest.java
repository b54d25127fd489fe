package dev.curfew.internal.net;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.ByteBuffer;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** A caller sees a buffer's address only as speed, and only on some processors, so this looks inside. */
class SharedBuffersTest {

    @Test
    void everyBufferIsWholeAndStartsOnAPage() {
        List<ByteBuffer> all = Stream.generate(SharedBuffers::borrow)
                .limit(100)
                .takeWhile(Objects::nonNull)
                .toList();
        try {
            assertThat(all).isNotEmpty().allSatisfy(buffer -> {
                assertThat(buffer.alignmentOffset(0, 4096)).isZero();
                assertThat(buffer.capacity()).isEqualTo(SharedBuffers.BYTES);
            });
        } finally {
            all.forEach(SharedBuffers::giveBack);
        }
    }
}
