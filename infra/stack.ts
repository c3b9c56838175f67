import { CfnOutput, Stack, type StackProps, Validations } from 'aws-cdk-lib';
import { DomainName } from 'aws-cdk-lib/aws-apigatewayv2';
import { Certificate } from 'aws-cdk-lib/aws-certificatemanager';
import { ManagedPolicy } from 'aws-cdk-lib/aws-iam';
import { Topic } from 'aws-cdk-lib/aws-sns';
import type { Construct } from 'constructs';
import { Countersign, type CountersignProps } from './countersign.js';

interface Domain {
  readonly name: string;
  readonly certificateArn: string;
}

export interface CountersignStackProps
  extends StackProps,
    Omit<CountersignProps, 'alarmTopic' | 'domainName'> {
  readonly alarmTopicArn?: string;
  /** A host name, and a certificate for it in the stack's Region. */
  readonly domain?: Domain;
}

/** A bank on its own, with a policy to attach to its operators and one for its auditors. */
export class CountersignStack extends Stack {
  constructor(scope: Construct, id: string, props: CountersignStackProps) {
    super(scope, id, { description: 'Countersign: a bank for signed cheques', ...props });
    const { alarmTopicArn } = props;
    const alarmTopic = alarmTopicArn
      ? Topic.fromTopicArn(this, 'AlarmTopic', alarmTopicArn)
      : undefined;
    const domainName = props.domain && this.domainName(props.domain);
    const bank = new Countersign(this, 'Bank', { ...props, alarmTopic, domainName });

    const operators = this.policy('Operator', "Call a Countersign bank's operator routes");
    bank.grantOperate(operators);
    Validations.of(operators).acknowledge({
      id: 'AwsSolutions-IAM5',
      reason: "The wildcard covers one API's operator routes, whose paths hold names and ids.",
    });
    bank.grantAudit(this.policy('Auditor', "Read a Countersign bank's table"));
  }

  private domainName({ name, certificateArn }: Domain): DomainName {
    if (!/^([a-z0-9-]+\.)+[a-z0-9-]+$/.test(name))
      throw new Error(`domainName must be a host name in lower case, such as bank.example.com`);
    const certificate = Certificate.fromCertificateArn(this, 'Certificate', certificateArn);
    const domain = new DomainName(this, 'Domain', { domainName: name, certificate });
    const description = `Point a CNAME or alias record for ${name} at this`;
    new CfnOutput(this, 'DomainTarget', { value: domain.regionalDomainName, description });
    return domain;
  }

  private policy(holder: string, description: string): ManagedPolicy {
    const policy = new ManagedPolicy(this, `${holder}Policy`, { description });
    new CfnOutput(this, `${holder}PolicyArn`, { value: policy.managedPolicyArn, description });
    return policy;
  }
}
