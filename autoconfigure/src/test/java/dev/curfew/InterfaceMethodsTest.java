package dev.curfew;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;

import dev.curfew.support.Rig;
import dev.curfew.support.Server;
import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.service.annotation.GetExchange;

/** The methods of an {@code @HttpExchange} interface that are no exchange. */
class InterfaceMethodsTest extends Rig {

    interface Shelf<T, I> {
        T one(I id);

        default T first(List<I> ids) {
            return one(ids.get(0));
        }
    }

    interface Books extends Shelf<Book, Integer> {
        @Override
        @GetExchange("/books/{id}")
        Book one(@PathVariable Integer id);

        default List<Book> some(int... ids) {
            return Arrays.stream(ids).mapToObj(this::one).toList();
        }

        default void fail(IOException failure) throws IOException {
            throw failure;
        }

        @GetExchange("/annotated")
        default Book annotated() {
            throw new AssertionError("the annotation wins");
        }

        @GetMapping("/books")
        List<Book> leftFromFeign();
    }

    private final Server server = okServer();
    private final Books books = client(server).service(Books.class);

    @Test
    void defaultMethodsRunThoughTheInterfaceIsNotPublic() {
        assertThat(books.some(2, 3)).containsExactly(DUNE, DUNE);
        assertThat(books.first(List.of(1))).isEqualTo(DUNE);
        assertThat(server.targets()).containsExactly("/books/2", "/books/3", "/books/1");
    }

    @Test
    void aDefaultMethodsExceptionComesAsItIs() {
        IOException failure = new IOException();
        assertThatIOException().isThrownBy(() -> books.fail(failure)).isSameAs(failure);
    }

    @Test
    void aDefaultMethodWithAnAnnotationIsAnExchange() {
        assertThat(books.annotated()).isEqualTo(DUNE);
    }

    @Test
    void anOverriddenMethodWorksThroughItsGenericParent() {
        Shelf<Book, Integer> shelf = books;
        assertThat(shelf.one(7)).isEqualTo(DUNE);
    }

    @Test
    void aMethodWithoutAnExchangeSaysWhatItLacks() {
        assertThatIllegalStateException()
                .isThrownBy(books::leftFromFeign)
                .withMessageContainingAll("Books.leftFromFeign", "@GetExchange");
    }

    @Test
    void aServicePrintsItsInterfaceAndClient() {
        assertThat(books).hasToString("Books[api]");
    }
}
