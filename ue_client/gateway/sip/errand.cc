#include "ue_client/gateway/sip/errand.h"

#include "ue_client/gateway/sip/syntax.h"

namespace hrpd_sos::gateway {
namespace {

/// Enough for two challenges, a time that is too brief, and a fresh challenge.
constexpr unsigned kMaxMendings = 4;

/// True if the refusal's `minimum` is more than the request's `asked`, which it then replaces.
bool lengthen(Message& request, const char* asked, const Message& refusal, const char* minimum) {
    const std::string old(request.value(asked));
    const unsigned least = leading_number(refusal.value(minimum)).value_or(0);
    if (least <= leading_number(old).value_or(0)) {
        return false;
    }
    request.set(asked, std::to_string(least) + old.substr(without_parameters(old).size()));
    return true;
}

}  // namespace

/// The transaction's handlers keep it alive until the final response.
struct Errand::State : std::enable_shared_from_this<State> {
    State(Stack& its_stack, std::shared_ptr<Dialog> its_dialog, Message its_request,
          Observer its_observer)
        : stack(its_stack),
          dialog(std::move(its_dialog)),
          request(std::move(its_request)),
          observer(std::move(its_observer)) {}

    void send() {
        const auto self = shared_from_this();
        transaction = stack.send(dialog->flow(), request,
                                 {[self](const auto& response) { self->on_response(response); },
                                  [self] { notify(self->observer.on_unreachable); }});
    }

    void on_response(const std::optional<Message>& response) {
        if (!response || response->status < 300 || mendings_left == 0 || !mend(*response)) {
            return notify(observer.on_response, response);
        }
        --mendings_left;
        request.sequence = dialog->next_sequence();
        send();
        notify(observer.on_response, response_to(request, 100));
    }

    bool mend(const Message& refusal) {
        if (refusal.status == 423) {
            return lengthen(request, "Expires", refusal, "Min-Expires");
        }
        if (refusal.status == 422 && lengthen(request, "Session-Expires", refusal, "Min-SE")) {
            return lengthen(request, "Min-SE", refusal, "Min-SE");
        }
        if (refusal.status == 500 && request.method == "BYE") {
            // A later request of ours may have overtaken it (RFC 3261 12.2.2).
            return dialog->has_sent_since(request);
        }
        if (!stack.credentials || !dialog->introduction().named) {
            return false;
        }
        const auto answer =
            answer_challenge(request, refusal, *stack.credentials, stack.wire.token());
        if (answer) {
            request.set(answer->name, answer->value);
        }
        return answer.has_value();
    }

    Stack& stack;
    std::shared_ptr<Dialog> dialog;
    Message request;
    Observer observer;
    std::weak_ptr<ClientTransaction> transaction;
    unsigned mendings_left = kMaxMendings;
};

Errand::Errand(Stack& stack, std::shared_ptr<Dialog> dialog, Message request, Observer observer)
    : state_(std::make_shared<State>(stack, std::move(dialog), std::move(request),
                                     std::move(observer))) {
    state_->send();
}

Errand::~Errand() {
    if (const auto transaction = state_ ? state_->transaction.lock() : nullptr) {
        transaction->abandon();
    }
}

const Message& Errand::request() const {
    return state_->request;
}

void Errand::cancel() {
    if (const auto transaction = state_ ? state_->transaction.lock() : nullptr) {
        state_->mendings_left = 0;
        transaction->cancel();
    }
}

void turn_down(Stack& stack, const Dialog& dialog, const Message& invite) {
    const auto ending = std::make_shared<Dialog>(dialog);
    stack.wire.send(ending->flow(), stack.ack_text(ending->flow(), ending->ack(invite)));
    Errand(stack, ending, ending->request("BYE"), {}).detach();
}

void turn_down(Stack& stack, const Message& acceptance, const Flow& flow) {
    // The forgotten dialog may have had PRACKs, and a BYE with a lower number would be refused.
    constexpr std::uint32_t kMargin = 100;
    const bool named = flow.side() == Side::network &&
                       acceptance.from.text.find("@anonymous.invalid") == std::string::npos;
    const Message invite{.from = acceptance.from,
                         .call_id = acceptance.call_id,
                         .sequence = acceptance.sequence + kMargin};
    turn_down(stack, Dialog::calling(invite, flow, {.named = named}).fork(acceptance),
              {.sequence = acceptance.sequence});
}

}  // namespace hrpd_sos::gateway
