//! A worker that does only what a test tells it to.

use super::harness::patiently;
use mpscl_proto::{
    Connection,
    v1::{self, coordinator_message::Kind as In, worker_message::Kind as Out},
};
use tokio::sync::mpsc;
use tokio_stream::wrappers::UnboundedReceiverStream;
use tonic::{Status, Streaming};

pub struct Worker {
    outgoing: mpsc::UnboundedSender<v1::WorkerMessage>,
    incoming: Streaming<v1::CoordinatorMessage>,
}

impl Worker {
    pub fn hello(key: &str) -> v1::Hello {
        let machine = v1::Machine {
            host: format!("host-{key}"),
            cpu_model: "Z80".into(),
            version: "9.9".into(),
        };
        v1::Hello {
            key: key.into(),
            machine: Some(machine),
            slots: 1,
            ..Default::default()
        }
    }

    pub async fn attach(connection: &Connection, hello: v1::Hello) -> Self {
        let (outgoing, receiver) = mpsc::unbounded_channel();
        let incoming = connection
            .work()
            .attach(UnboundedReceiverStream::new(receiver))
            .await
            .unwrap()
            .into_inner();
        let mut worker = Self { outgoing, incoming };
        worker.send(Out::Hello(hello));
        assert!(matches!(worker.next().await, Ok(Some(In::Welcome(_)))));
        worker
    }

    pub fn send(&self, kind: Out) {
        self.outgoing
            .send(v1::WorkerMessage { kind: Some(kind) })
            .unwrap();
    }

    /// As `send`, on a stream that may have ended.
    pub fn offer(&self, kind: Out) {
        let _ = self.outgoing.send(v1::WorkerMessage { kind: Some(kind) });
    }

    pub async fn next(&mut self) -> Result<Option<In>, Status> {
        Ok(patiently(self.incoming.message())
            .await?
            .and_then(|message| message.kind))
    }

    /// The next message that is not a revocation.
    async fn answer(&mut self) -> Option<In> {
        loop {
            match self.next().await.unwrap() {
                Some(In::Revocation(_)) => {}
                other => return other,
            }
        }
    }

    pub async fn lease(&mut self) -> Vec<v1::Task> {
        self.send(Out::Request(v1::LeaseRequest {}));
        let Some(In::Lease(lease)) = self.answer().await else {
            panic!("expected a lease")
        };
        lease.tasks
    }

    /// For a batch that has shown no times yet, and so is leased singly.
    pub async fn one_task(&mut self) -> v1::Task {
        let [task] = self.lease().await.try_into().unwrap();
        task
    }

    pub async fn report(&mut self, report: v1::Report) {
        self.send(Out::Report(v1::Report {
            number: 7,
            ..report
        }));
        assert_eq!(
            self.answer().await,
            Some(In::Acknowledgement(v1::Acknowledgement { number: 7 }))
        );
    }

    pub async fn finish(&mut self, answers: impl IntoIterator<Item = (&v1::Task, v1::Outcome)>) {
        let finished = answers.into_iter().map(|(task, outcome)| v1::Finished {
            id: task.id,
            outcome: Some(outcome),
            usage: None,
        });
        self.report(v1::Report {
            finished: finished.collect(),
            ..Default::default()
        })
        .await;
    }

    pub async fn crash(&mut self, task: &v1::Task) {
        let crashed = vec![v1::Crashed {
            id: task.id,
            message: "signal 6".into(),
        }];
        self.report(v1::Report {
            crashed,
            ..Default::default()
        })
        .await;
    }

    pub async fn hand_back(&mut self, task: &v1::Task) {
        self.report(v1::Report {
            handed_back: task.id.into_iter().collect(),
            ..Default::default()
        })
        .await;
    }

    pub async fn leave(mut self) {
        self.send(Out::Goodbye(v1::Goodbye {}));
        assert_eq!(self.answer().await, None);
    }
}
