/* Carries messages between the socket of one `eccflow batch` and the other ranks. The first rank talks to all, and the
 * others to the first. When a program hangs up, its relay says farewell, and the programs that hear it hang up too.
 *
 * It never waits for its program to read, so the two cannot block each other, and it sleeps where MPI would spin. */
#include "batch/message.h"

#include <errno.h>
#include <limits.h>
#include <mpi.h>
#include <poll.h>
#include <stdio.h>
#include <sys/socket.h>

typedef struct {
    message *item;
    MPI_Request request;
} sending;

typedef struct {
    int socket, rank, size;
    bool is_connected;
    int farewells_due;
    sending *sendings;
    size_t sending_count;
    message *arrived; /* on its way to the program */
    size_t delivered;
} relay;

// NOLINTBEGIN(clang-analyzer-optin.mpi.MPI-Checker): it knows MPI_Wait, and not MPI_Test
static void start_sending(relay *self, message *item) {
    if (message_bytes(item) > INT_MAX) {
        fputs("eccflow: one waveform's rows pass MPI's limit of 2 GB; use --shard I/N\n", stderr);
        MPI_Abort(MPI_COMM_WORLD, ECCFLOW_FAILED);
    }
    sending *added = &APPEND(self->sendings, self->sending_count);
    added->item = item;
    MPI_Isend(item, (int)message_bytes(item), MPI_BYTE, (int)item->rank, 0, MPI_COMM_WORLD, &added->request);
}

static void finish_sendings(relay *self) {
    for (size_t i = self->sending_count; i-- > 0;) {
        int finished;
        MPI_Test(&self->sendings[i].request, &finished, MPI_STATUS_IGNORE);
        if (finished) {
            free(self->sendings[i].item);
            self->sendings[i] = self->sendings[--self->sending_count];
        }
    }
}

static void take_from_program(relay *self) {
    message *item = receive_message(self->socket);
    if (item) {
        start_sending(self, item);
        return;
    }
    self->is_connected = false;
    for (int rank = self->rank ? 0 : 1; rank < (self->rank ? 1 : self->size); rank++) {
        item = new_message(FAREWELL, "");
        item->rank = (uint32_t)rank;
        start_sending(self, item);
    }
}

static void take_from_ranks(relay *self) {
    int waiting, bytes;
    MPI_Status status;
    MPI_Iprobe(MPI_ANY_SOURCE, 0, MPI_COMM_WORLD, &waiting, &status);
    if (!waiting) /* the first probe may only have moved it in from the network */
        MPI_Iprobe(MPI_ANY_SOURCE, 0, MPI_COMM_WORLD, &waiting, &status);
    if (!waiting)
        return;
    MPI_Get_count(&status, MPI_BYTE, &bytes);
    self->arrived = allocate((size_t)bytes, 1);
    self->delivered = 0;
    MPI_Recv(self->arrived, bytes, MPI_BYTE, status.MPI_SOURCE, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
    self->arrived->rank = (uint32_t)status.MPI_SOURCE;
    self->farewells_due -= self->arrived->kind == FAREWELL;
}

/* Returns whether it is done with the message, as it also is when the program has gone. */
static bool give_to_program(relay *self) {
    const size_t left = message_bytes(self->arrived) - self->delivered;
    const ssize_t sent = send(self->socket, (char *)self->arrived + self->delivered, left, MSG_NOSIGNAL | MSG_DONTWAIT);
    self->delivered += sent > 0 ? (size_t)sent : 0;
    if (sent < 0 ? errno == EAGAIN || errno == EINTR : (size_t)sent < left)
        return false;
    free(self->arrived);
    self->arrived = NULL;
    return true;
}

int main(int argc, char **argv) {
    if (argc != 2) {
        fputs("This is a part of eccflow. Run: mpirun -n N eccflow batch ...\n", stderr);
        return ECCFLOW_INVALID;
    }
    relay self = {.socket = (int)strtol(argv[1], NULL, 10), .is_connected = true};
    MPI_Init(&argc, &argv);
    MPI_Comm_rank(MPI_COMM_WORLD, &self.rank);
    MPI_Comm_size(MPI_COMM_WORLD, &self.size);
    self.farewells_due = self.rank ? 1 : self.size - 1;
    self.arrived = new_message(GREETING, "");
    self.arrived->rank = (uint32_t)self.rank;
    self.arrived->index = (uint64_t)self.size;
    while (self.is_connected || self.farewells_due || self.sending_count || self.arrived) {
        if (!self.arrived)
            take_from_ranks(&self);
        const bool moved = self.arrived && give_to_program(&self);
        struct pollfd program = {self.is_connected ? self.socket : -1, self.arrived ? POLLIN | POLLOUT : POLLIN};
        if (poll(&program, 1, moved ? 0 : 1) == 1 && program.revents != POLLOUT)
            take_from_program(&self);
        finish_sendings(&self);
    }
    free(self.sendings);
    MPI_Finalize();
    return ECCFLOW_OK;
}
// NOLINTEND(clang-analyzer-optin.mpi.MPI-Checker)
