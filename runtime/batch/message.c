#include "batch/message.h"

#include <errno.h>
#include <sys/socket.h>

message *new_message(message_kind kind, const char *text) {
    const size_t size = strlen(text) + 1;
    message *item = allocate(1, sizeof *item + size);
    item->kind = kind;
    item->size = size;
    memcpy(item->text, text, size);
    return item;
}

message *new_answer(const message *task, message_kind kind, const char *text) {
    message *answer = new_message(kind, text);
    answer->index = task->index;
    answer->key = task->key;
    return answer;
}

message *with_files_beside(message *answer, const cJSON *beside) {
    if (!cJSON_GetArraySize(beside))
        return answer;
    char *list = json_print(beside);
    const size_t size = strlen(list) + 1;
    message *longer = allocate(1, message_bytes(answer) + size);
    memcpy(longer, answer, message_bytes(answer));
    memcpy(longer->text + answer->size, list, size);
    longer->size += size;
    free(list);
    free(answer);
    return longer;
}

const char *files_beside_in(const message *answer) {
    const size_t end = strlen(answer->text) + 1;
    return end < answer->size ? answer->text + end : NULL;
}

static bool transfer(int socket, char *bytes, size_t size, bool sending) {
    while (size) {
        const ssize_t moved = sending ? send(socket, bytes, size, MSG_NOSIGNAL) : recv(socket, bytes, size, 0);
        if (moved < 0 && errno == EINTR)
            continue;
        if (moved <= 0)
            return false;
        bytes += moved;
        size -= (size_t)moved;
    }
    return true;
}

bool send_message(int socket, const message *item) {
    return transfer(socket, (char *)item, message_bytes(item), true);
}

message *receive_message(int socket) {
    message head;
    if (!transfer(socket, (char *)&head, sizeof head, false) || !head.size || head.size > SIZE_MAX / 2)
        return NULL;
    message *item = malloc(message_bytes(&head));
    if (item && transfer(socket, item->text, head.size, false))
        return memcpy(item, &head, sizeof head);
    free(item);
    return NULL;
}
