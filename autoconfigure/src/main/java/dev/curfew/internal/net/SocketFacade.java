package dev.curfew.internal.net;

import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.net.SocketAddress;
import java.net.SocketException;
import java.net.SocketImpl;

/** Answers what TLS and HttpClient ask of the socket under them, for a subclass that does its I/O another way. */
@SuppressWarnings("UnsynchronizedOverridesSynchronized") // the superclass's state is not used
abstract class SocketFacade extends Socket {

    final SocketAddress remote;

    SocketFacade(SocketAddress remote) throws SocketException {
        super((SocketImpl) null);
        this.remote = remote;
    }

    @Override
    public boolean isConnected() {
        return true;
    }

    @Override
    public boolean isBound() {
        return true;
    }

    @Override
    public InetAddress getInetAddress() {
        return remote instanceof InetSocketAddress inet ? inet.getAddress() : InetAddress.getLoopbackAddress();
    }

    @Override
    public int getPort() {
        return remote instanceof InetSocketAddress inet ? inet.getPort() : 0;
    }

    @Override
    public InetAddress getLocalAddress() {
        return InetAddress.getLoopbackAddress();
    }

    @Override
    public int getLocalPort() {
        return 0;
    }

    @Override
    public int getSoTimeout() {
        return 0;
    }

    @Override
    public void setSoTimeout(int timeout) {
        // The timer enforces every limit, so reads need no timeout and no poll.
    }

    @Override
    public int getSoLinger() {
        return -1;
    }

    @Override
    public String toString() {
        return getClass().getSimpleName() + "[" + remote + "]";
    }
}
